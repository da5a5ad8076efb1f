"""Accuracy and speed studies. Each module is run with `python -m`."""
