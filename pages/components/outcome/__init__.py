"""The parts of the Outcome page."""
