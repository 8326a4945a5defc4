"""The P300 speller: layouts, flash orders, scoring, evidence and stopping."""

NAME = "speller"  # In models, recordings and --paradigm.
