"""The names that examples in docstrings take for granted."""

import networkx
import numpy
import pytest

import nx_kemeny


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(nx=networkx, np=numpy, nxk=nx_kemeny)
