"""What every layer shares: errors, frequency bands, clocks and the decoding of text."""
