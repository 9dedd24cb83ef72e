"""The `tearup` command, and the local AWS runtime."""
