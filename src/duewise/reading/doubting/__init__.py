"""Holds the jobs against the file that they came from, and says what does not fit."""
