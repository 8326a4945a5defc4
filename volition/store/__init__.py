"""The data folder: each person's models, profile, words and transcripts, and this machine's settings."""
