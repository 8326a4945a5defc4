"""Motor imagery: cues, scoring of windows, and live control."""

NAME = "imagery"  # In models, recordings and --paradigm.
