"""What to build: new links, and the best weights for the old ones."""
