"""Tremor: measurement, detection, summaries and the healthy reference."""

VERSION = "4"
"""Changes whenever the same recording would give other results."""
