"""Calibrating motor imagery."""
