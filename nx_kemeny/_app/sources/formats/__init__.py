"""The first stage: a parser for each kind of file, from bytes to `Parsed`."""
