"""Moves that are judged by placing the jobs again."""
