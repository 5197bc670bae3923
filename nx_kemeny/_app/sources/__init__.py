"""Files, tables and graphs to a `Source`: edges that remember their rows."""

from ... import _engine  # noqa: F401  (says how to build the kernels, if they are not)
