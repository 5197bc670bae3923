"""Results back to their source: as tables, layers, pictures and a page."""
