"""Spelling with no calibration: a textbook response to start from, and the person's own, learnt without labels.

Recordings replay through this code, so a change to its decisions needs a new ``settings.RULES``.
"""
