"""Delimited text to rows and columns, whatever the cells mean."""
