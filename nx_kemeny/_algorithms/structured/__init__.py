"""Chains whose structure gives their constant."""
