"""The parts of the Beyond NORTA page."""
