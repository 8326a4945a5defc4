# Raise this with any change to how decisions are made. A recording made by another version is not decided again, but
# replays to the decisions that it holds.
__version__ = "0.3.0.dev3"
