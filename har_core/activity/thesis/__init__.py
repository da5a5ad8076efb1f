"""The window ensemble as published: Ruiz Vitte 2025 (the thesis), and Ruiz et al. (the earlier paper)."""
