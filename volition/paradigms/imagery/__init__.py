"""Motor imagery: its record, options and runs."""
