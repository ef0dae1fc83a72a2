"""The engine for one resource and flat penalties."""
