"""The words that tables are written in."""
