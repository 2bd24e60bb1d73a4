"""The parts of the Specify page."""
