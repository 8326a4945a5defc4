"""What commands share: options, help, output, and running a session from the terminal."""
