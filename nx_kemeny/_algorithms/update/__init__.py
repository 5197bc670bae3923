"""The update that all changes share, and the control of its rounding errors."""
