"""The parts of the Start and Lessons pages."""
