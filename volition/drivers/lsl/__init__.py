"""Lab Streaming Layer. Every use of pylsl goes through ``config.library``, which keeps it on this machine."""
