"""Prices on each resource's time, their ascent, and the bound that they prove."""
