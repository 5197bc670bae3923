"""Files to edge lists, and results to files."""

from .. import _engine  # noqa: F401  (says how to build the kernels, if they are not)
