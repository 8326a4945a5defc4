"""Motor imagery: cues, scoring of windows, and live control."""
