"""Guesses: which sheet, which column is which, and what the file's own schedule shows. Each has its evidence."""
