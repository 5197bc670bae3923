"""Imports point one way, as docs/architecture.md says."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nx_kemeny
from nx_kemeny._algorithms import constant
from nx_kemeny._cli import arguments, commands
from nx_kemeny._results import pictures
from nx_kemeny._sources.formats import detection
from nx_kemeny._study import reports

ROOT = Path(nx_kemeny.__file__).parent
#: Each may import only those after it.
LAYERS = [
    "_cli",
    "report",
    "plot",
    "_study",
    "_results",
    "_sources.reader",
    "_sources.formats",
    "_sources.source",
    "_sources.tables",
    "_backend",
    "_algorithms.constant",
    "_algorithms.bounds",
    "_algorithms.structured",
    "_algorithms.worst",
    "_algorithms.new_links",
    "_algorithms.edge_scores",
    "_algorithms.closures",
    "_algorithms.update",
    "_algorithms.complements",
    "_algorithms.estimator",
    "_algorithms.walk",
    "_chain",
    "_iterative",
    "_engine",
    "_support",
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


def test_the_command_uses_public_names_only():
    public = {f"nx_kemeny.{name}" for name in (*nx_kemeny.__all__, "report")}
    paths = list((ROOT / "_cli").glob("*.py"))
    imported = set().union(*(IMPORTS[dotted(path)] for path in paths))
    outside = {name for name in imported if not is_in(name, "_cli")}
    assert outside - public == {"nx_kemeny", "nx_kemeny.__version__"}
    for path in paths:
        assert not re.search(
            r"[\w)\]]\._[a-z]|import nx_k|from nx_k", path.read_text("utf-8")
        )


def test_the_command_offers_the_choices_of_the_library():
    assert sorted(arguments.FORMATS) == sorted(detection.FORMATS)
    assert arguments.METHODS == constant.METHODS
    assert tuple(reports.MEASURES) == arguments.MEASURES
    assert commands.PICTURES == pictures.SUFFIXES


def test_only_public_modules_lie_at_the_top():
    hidden = {path.name for path in ROOT.glob("_*.py")}
    assert hidden == {"__init__.py", "__main__.py", "_api.py"}
