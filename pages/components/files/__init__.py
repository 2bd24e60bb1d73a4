"""The parts of the Import and save page."""
