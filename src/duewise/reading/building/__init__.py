"""From a mapping and its tables to jobs. Nothing here guesses."""
