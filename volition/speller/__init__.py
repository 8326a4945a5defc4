"""The P300 speller: layouts, flash orders, scoring, evidence and stopping."""
