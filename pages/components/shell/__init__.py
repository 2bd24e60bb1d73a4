"""What surrounds every page: the frame, navigation, links, the verdict and the server."""
