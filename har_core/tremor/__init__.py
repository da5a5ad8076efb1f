"""Tremor detection, amplitude and summaries."""
