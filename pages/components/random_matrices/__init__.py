"""The parts of the Random matrices page."""
