"""Layouts, the text, and what each key does to it."""
