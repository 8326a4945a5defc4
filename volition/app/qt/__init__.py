"""The Qt windows. Call ``startup.application`` before importing any other module here."""
