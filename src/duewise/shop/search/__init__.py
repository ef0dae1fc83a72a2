"""The ways to make a plan, and to make it cheaper."""
