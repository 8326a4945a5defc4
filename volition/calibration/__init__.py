"""From recordings to a fitted model, and the file that holds it."""
