"""The command line and the windows. This is where a run is wired together."""
