"""Volition, a real-time brain-computer interface.

The names in ``__all__`` here and in ``volition.classifiers`` are public. Everything else is internal, and may change.
"""

from volition.app.api import Decoder, calibrate, pictures, read_epochs, read_raw, replay
from volition.basics.errors import VolitionError
from volition.version import __version__

__all__ = ["Decoder", "VolitionError", "__version__", "calibrate", "pictures", "read_epochs", "read_raw", "replay"]
