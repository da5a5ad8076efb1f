"""Quality, resampling, filters and windows."""
