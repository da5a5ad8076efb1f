"""Plotly figures, built from the tables that the library computes."""
