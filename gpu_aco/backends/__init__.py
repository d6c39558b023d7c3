"""Where a search runs: on a card, on the CPU, or in plain NumPy."""
