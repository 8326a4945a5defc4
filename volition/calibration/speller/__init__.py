"""Calibrating the speller."""
