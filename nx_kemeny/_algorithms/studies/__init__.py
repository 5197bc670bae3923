"""What changes to a network do to its constant."""
