"""Calibrating vigilance."""
