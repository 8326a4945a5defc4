"""Errors, atomic files, text decoding and plain values. Nothing here knows of EEG."""
