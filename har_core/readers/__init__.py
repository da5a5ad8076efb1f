"""Files in, ``Recording`` and segment tables out."""
