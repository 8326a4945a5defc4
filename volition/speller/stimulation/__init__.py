"""What is shown, and when. ``table.py`` lists the kinds of stimulation."""
