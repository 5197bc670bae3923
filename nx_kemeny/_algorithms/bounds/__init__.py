"""Guaranteed intervals."""
