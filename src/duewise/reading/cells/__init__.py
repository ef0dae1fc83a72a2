"""From bytes to rows of cells, and to a table under a header."""
