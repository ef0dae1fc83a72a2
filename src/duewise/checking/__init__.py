"""Checks a plan and its certificate in exact arithmetic. Imports `model` alone, and no solver."""
