"""Comparing methods over people."""
