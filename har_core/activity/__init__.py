"""Activity recognition."""
