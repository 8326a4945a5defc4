"""Vigilance: a spectral trace of drowsiness, its alarm, and the task that labels it."""

NAME = "vigilance"  # In models, recordings and --paradigm.
