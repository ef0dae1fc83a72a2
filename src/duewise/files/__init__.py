"""Bytes to rows to jobs, and results to files."""
