"""One module for each kind of task. Its ``PAINTERS`` gives the painter for each type of scene."""
