"""One user's state, and the background work that runs for them."""
