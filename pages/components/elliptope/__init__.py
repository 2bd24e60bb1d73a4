"""The parts of the Elliptope page."""
