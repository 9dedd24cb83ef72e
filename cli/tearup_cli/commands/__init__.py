"""A module for each command, with `declare(parser)` and `run(args) -> int`.

Each imports its libraries inside `run`, so that `--help` answers at once.
"""
