"""Pictures of a fitted model: the numbers that each holds, and how they are drawn and saved."""
