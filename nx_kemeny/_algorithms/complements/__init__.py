"""Stochastic complements, and the constant as a sum over parts."""
