"""Calibrating the speller for c-VEP."""
