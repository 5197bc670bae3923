"""One module for each family of functions. They know the mathematics, not storage."""
