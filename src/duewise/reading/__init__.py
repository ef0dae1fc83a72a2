"""From a file to jobs: bytes, then cells, then what each column and row means, then jobs."""
