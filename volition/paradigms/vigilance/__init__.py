"""Vigilance: its record, options and runs."""
