"""The rules of a day: when it runs, which file counts, what decides the outcome and what firms are told. No I/O."""
