"""`sweep`: a comparison at every point of a grid of settings."""
