"""Iterative solvers and their preconditioners, which only approximate."""
