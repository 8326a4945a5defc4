"""A run as it happens, live or from a recording. Nothing here knows any paradigm."""
