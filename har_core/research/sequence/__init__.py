"""The recurrent networks of Ruiz Vitte 2025, which label every sample."""
