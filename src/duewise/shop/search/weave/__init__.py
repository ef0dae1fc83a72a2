"""Moves within each job's slack, in any shop."""
