"""A report for each command: it asks the library, and presents the plain result."""
