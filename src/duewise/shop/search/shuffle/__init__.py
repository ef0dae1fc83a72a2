"""Moves within each job's slack, in a shop with no set-ups, shifts or crews."""
