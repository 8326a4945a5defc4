"""Readers and sources only transcribe. Channels, unit, rate and markers are decided here, for all alike."""
