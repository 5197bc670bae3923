"""A parser for each kind of file, from bytes to a `Source`."""
