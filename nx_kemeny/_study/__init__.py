"""Studies and closures, which join the algorithms to what is known of a source."""
