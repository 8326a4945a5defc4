"""The P300 speller: its record, options and runs."""
