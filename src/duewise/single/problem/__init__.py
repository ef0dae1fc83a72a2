"""The problem as algorithms see it: integer arrays, and one capacity row a date."""
