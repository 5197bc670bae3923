"""The constant by sampling, for graphs whose factor is too large."""
