"""Prices on time: the oracles that answer them, and the ascent that finds the best."""
