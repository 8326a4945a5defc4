"""Simulated EEG, and a simulated person who can be added to any source."""
