"""The random walk itself: its matrix, its times, and its dense trace."""
