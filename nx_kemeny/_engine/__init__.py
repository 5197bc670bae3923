"""The numerical engine. It knows arrays, not graphs; see docs/architecture.md."""

from importlib import import_module

import scipy

_blas = scipy.show_config(mode="dicts").get("Build Dependencies", {}).get("blas", {})
if _blas.get("cython blas ilp64"):
    raise ImportError(
        "This SciPy was built with 64-bit integers in its Cython interface to BLAS, "
        "and the kernels of nx-kemeny pass 32-bit ones. Use SciPy's wheels from PyPI, "
        "or build it with 32-bit integers in that interface."
    )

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
