"""The person's window. Call ``startup.application`` before making any window."""
