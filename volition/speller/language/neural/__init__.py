"""A neural language model: its files, its forward pass, its words, and the process that runs it."""
