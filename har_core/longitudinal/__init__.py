"""Tremor over time: by hour and day, across visits, and around doses."""
