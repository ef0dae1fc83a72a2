"""Simulating the shop: a free resource takes the ready job that ranks first."""
