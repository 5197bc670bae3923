"""Set-up for the tests and for the examples in docstrings."""

import os

import networkx
import numpy
import pytest

import nx_kemeny


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(nx=networkx, np=numpy, nxk=nx_kemeny)


def pytest_configure(config):
    """Workers that share the cores get one BLAS thread each, as do their children."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
