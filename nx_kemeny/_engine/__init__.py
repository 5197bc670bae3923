"""The numerical engine. It knows arrays, not graphs; see docs/architecture.md."""

from importlib import import_module

try:
    import_module("._sweeps", __name__)
except ModuleNotFoundError as error:
    if not (error.name or "").startswith(__name__):
        raise
    raise ImportError(
        "The compiled kernels of nx-kemeny are not built in this copy of the "
        "package. Build them with `python -m pip install -e .` in the checkout, "
        "which needs a C compiler."
    ) from error
