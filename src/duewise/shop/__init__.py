"""The engine for every instance beyond one resource and flat penalties."""
