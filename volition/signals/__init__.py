"""Channels, chunks, events and the engine that cuts epochs. Nothing here knows the real time."""
