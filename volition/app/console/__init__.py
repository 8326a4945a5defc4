"""The console: one window that takes a newcomer from electrodes to typing."""
