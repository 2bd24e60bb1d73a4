"""Help in writing a target correlation matrix."""
