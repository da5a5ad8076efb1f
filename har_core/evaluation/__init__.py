"""Grouped splits, scores and statistics."""
