"""The plots and panels that pages are built from."""
