"""Ways to build a model that hits a target on which NORTA fails."""
