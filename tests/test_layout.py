"""Imports point one way, as docs/architecture.md says."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nx_kemeny

ROOT = Path(nx_kemeny.__file__).parent
#: Each may import only those after it.
LAYERS = [
    "_cli",
    "_io.reader",
    "_io.formats",
    "_io.source",
    "_io.tables",
    "_backend",
    "_algorithms.constant",
    "_algorithms.bounds",
    "_algorithms.structured",
    "_algorithms.studies",
    "_algorithms.complements",
    "_algorithms.estimator",
    "_algorithms.walk",
    "_chain",
    "_iterative",
    "_engine",
]


def dotted(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts)


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            name = "." * node.level + (node.module or "")
            yield (module := resolve_name(name, dotted(path.parent)))
            yield from (f"{module}.{alias.name}" for alias in node.names)


IMPORTS = {dotted(path): set(imported_by(path)) for path in ROOT.rglob("*.py")}


def is_in(module, *layers):
    return any(f"{module}.".startswith(f"nx_kemeny.{layer}.") for layer in layers)


@pytest.mark.parametrize("layer", LAYERS)
def test_no_layer_imports_one_above_it(layer):
    above = LAYERS[: LAYERS.index(layer)]
    members = [module for module in IMPORTS if is_in(module, layer)]
    assert members
    assert [(m, i) for m in members for i in IMPORTS[m] if is_in(i, *above)] == []


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)
