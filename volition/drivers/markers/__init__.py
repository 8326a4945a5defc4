"""Marker dialects: each program's markers, turned into the typed events of ``signals``."""
