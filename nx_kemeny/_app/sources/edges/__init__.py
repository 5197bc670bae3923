"""The third stage: the edges, their weights and their directions, as a `Source`."""
