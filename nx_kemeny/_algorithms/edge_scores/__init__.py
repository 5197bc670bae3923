"""A score for every edge: removal, centrality and sensitivity."""
