"""What closing links, nodes or groups does: each in turn, or all at once."""
