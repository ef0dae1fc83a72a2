"""Turns prices into plans: repair, local search, and search over a core of near-ties."""
