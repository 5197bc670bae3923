"""The entry points through which NetworkX finds this package."""
