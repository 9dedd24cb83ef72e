"""The model that every venue's files are read into. Exact, and free of I/O."""
