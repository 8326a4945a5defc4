"""What is likely to be typed next: the prior over keys, and the words on offer."""
