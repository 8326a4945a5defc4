"""What commands share: options, help, output, and seeing a run through in the terminal."""
