"""A study, which joins a source to the algorithms and their results."""
