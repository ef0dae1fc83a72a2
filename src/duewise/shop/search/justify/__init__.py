"""Fitting the jobs into gaps again and again, forward and backward."""
