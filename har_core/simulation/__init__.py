"""Simulated people, for demonstrations and tests. Nothing here is evidence of accuracy."""
