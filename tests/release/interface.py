"""What programs can rely on, observed from outside the package, as plain data.

To pin a release, run this file with that release installed::

    python tests/release/interface.py > tests/release/VERSION.json
"""

import argparse
import base64
import contextlib
import csv
import dataclasses
import functools
import inspect
import io
import json
import pickle
import tempfile
import warnings
from importlib.metadata import entry_points, metadata
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import scipy.sparse as sp

import nx_kemeny as nxk

STREETS = "from,to,length,name\na,b,2,=x\nb,c,4,y\nc,a,5,y\nc,d,8,z\n"
COMMANDS = [
    "constant streets.csv --json",
    "constant streets.csv --json --method hutch++ --seed 1",
    "edges streets.csv",
    "edges streets.csv --json --measure removal",
    "edges streets.csv --measure removal --output out.csv",
    "edges streets.csv --measure sensitivity --invert-weight --output out.tsv",
    "edges multi.graphml --json",
    "edges multi.graphml --output out.csv",
    "decompose streets.csv --depth 1 --json",
    "decompose streets.csv --depth 1 --output out.csv",
    "constant streets.csv --json --uncertainty 0.1",
    "constant streets.csv --json --reducible --directed",
    "constant streets.csv --json --rates --undirected --weight length",
    "closures streets.csv --json",
    "closures streets.csv --json --of nodes",
    "closures streets.csv --json --by name",
    "closures streets.csv --invert-weight --output out.csv",
    "closures streets.csv --of nodes --output out.csv",
    "what-if streets.csv --json --close c d --add a d 2",
    "links streets.csv --json",
    "links streets.csv --output out.csv",
    "decompose streets.csv --clusters 2 --json",
    "decompose streets.csv --clusters 2 --output out.csv",
    "closures streets.csv --json --roads",
    "closures streets.csv --roads --output out.csv",
    "closures streets.csv --json --mass length --where name=y,z",
    "closures streets.csv --json --of pairs --top 2",
    "closures streets.csv --of pairs --top 2 --output out.csv",
    "closures streets.csv --json --top 1 --method sketch --seed 1",
    "what-if streets.csv --json --roads --close z",
    "constant absent.csv",
    "constant streets.csv --weight km",
    "constant streets.csv --no-such-option",
]
#: Each of these raises or warns.
MISTAKES = [
    "nxk.kemeny_constant(nx.Graph())",
    "nxk.kemeny_constant(nx.empty_graph(2))",
    "nxk.kemeny_constant(np.array([[1, 0], [0.5, 0.5]]))",
    "nxk.kemeny_constant(np.array([[-1, 1], [2, -2]]))",
    "nxk.kemeny_constant(np.array([[0, -1], [1, 0]]))",
    "nxk.kemeny_constant(np.ones((2, 3)))",
    "nxk.kemeny_constant(np.array([[1e300, 1e-300], [1, 0]]))",
    "nxk.kemeny_constant(np.array([[0.5, 0.25], [0.5, 0.75]]))",
    "nxk.kemeny_constant('roads.csv')",
    "nxk.kemeny_constant(path, method='fast')",
    "nxk.kemeny_constant(nx.karate_club_graph(), weight='wieght')",
    "nxk.kemeny_constant(long_path(10**6), method='direct')",
    "nx.kemeny_constant(ring, backend='kemeny')",
    "nxk.estimate_kemeny_constant(path, rtol=0)",
    "nxk.estimate_kemeny_constant(nx.path_graph(99), rtol=1e-6, max_samples=9)",
    "nxk.transition_matrix(nx.DiGraph([(0, 1)]))",
    "nxk.edge_kemeny_centrality(ring)",
    "nxk.edge_sensitivity(ring, keep_degrees=True)",
    "nxk.edge_sensitivity(path, pairs=[(0, 9)])",
    "nxk.edge_removal_impact(path, max_repairs=-1)",
    "nxk.KemenyStudy(path).what_if(remove_edges=[(0, 2)])",
    "nxk.KemenyStudy(path).what_if(remove_nodes=[9])",
    "nxk.KemenyStudy(path).what_if(on_disconnect='ignore')",
    "nxk.KemenyStudy(path).sweep([{'remove': []}])",
    "nxk.KemenyStudy(path).sweep([{}], executor=4)",
    "nxk.KemenyStudy(path).greedy_removal(1, goal='up')",
    "nxk.closures(path, 'streets')",
    "nxk.closures(path, {'High Street': [(0, 2)]})",
    "nxk.closures(path, by='name')",
    "nxk.kemeny_constant(path, weight=nxk.inverse('length'))",
    "nxk.edge_addition_impact(path, [(0, 1)])",
    "nxk.edge_addition_impact(path, within=1)",
    "nxk.fastest_walk(ring)",
    "nxk.kemeny_range(path, 1)",
    "nxk.first_passage_times(path, [])",
    "nxk.kemeny_clusters(path, 5)",
    "nxk.stochastic_complement(path, [])",
    "nxk.kemeny_split(path, [0, 0])",
    "nxk.kemeny_decomposition(path, leaf_size=0)",
    "nxk.divide_and_conquer(path, solver='cg')",
    "nxk.split_bounds(path, [])",
    "nxk.perturbation_bounds(path, np.eye(4))",
    "nxk.perturbation_bounds(path, [(0, 1)])",
    "nxk.structured.periodic_kemeny_constant(nx.cycle_graph(3))",
    "nxk.structured.periodic_lower_bound([4])",
    "nxk.structured.kronecker_kemeny_constant(path, path)",
    "nxk.kemeny_constant(path, mass={0: -1})",
    "nxk.kemeny_constant(path, mass={9: 1})",
    "nxk.kemeny_constant(ring, mass={0: 1})",
    "nxk.worst_pairs(ring)",
    "nxk.worst_links(path, method='fast')",
    "nxk.removal_curve(path, [(0, 2)])",
    "nxk.read_study('streets.csv', where={'kind': 'x'})",
    "nxk.read_graph('absent.csv')",
    "nxk.read_graph('streets.csv', weight='km')",
    "nxk.read_graph('streets.csv', format='paper')",
]
RECORDS = [
    "nxk.estimate_kemeny_constant(nx.wheel_graph(9), seed=0)",
    "nxk.kemeny_split(nx.path_graph('abcde'), ['a', 'b'])",
    "nxk.kemeny_decomposition(nx.barbell_graph(3, 0), max_depth=2)",
    "nxk.split_bounds(nx.complete_graph(4), [0])",
    "nxk.perturbation_bounds(path, {(1, 2): 1.01})",
    "nxk.closures(path, 'nodes')",
    "nxk.closures(path, {'High Street': [(0, 1), (1, 2)]})",
    "nxk.kemeny_range(path, 0.1)",
    "nxk.fastest_walk(path)",
    "nxk.closures(path, mass={0: 1, 3: 2})",
    "nxk.road_study('streets.csv').closures()",
    "nxk.worst_pairs(nx.wheel_graph(5), 2)",
    "nxk.removal_curve(path, [(0, 1), (2, 3)], steps=2)",
    "nxk.edge_perturbation_bounds(path, 0.1)",
]


def evaluate(expression):
    graphs = {
        "path": nx.path_graph(4),
        "ring": nx.cycle_graph(3, nx.DiGraph),
        "long_path": lambda size: sp.eye_array(size, k=1) + sp.eye_array(size, k=-1),
    }
    return eval(expression, {"nx": nx, "np": np, "nxk": nxk, **graphs})


def signatures():
    found = {}
    for prefix, module in [
        ("", nxk),
        ("structured.", nxk.structured),
        ("plot.", nxk.plot),
        ("report.", nxk.report),
    ]:
        for name in module.__all__:
            found[prefix + name] = _parameters(value := getattr(module, name))
            for member in dir(value) if inspect.isclass(value) else ():
                own = getattr(value, member, None)
                if not (member.startswith("_") or inspect.ismethoddescriptor(own)):
                    found[f"{name}.{member}"] = _parameters(own)
    return found


def _parameters(value):
    if not callable(value):
        return None
    parameters = inspect.signature(value).parameters.values()
    return {
        p.name: {
            "position": None if p.kind is p.KEYWORD_ONLY else at,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for at, p in enumerate(parameters)
        if not p.name.startswith("_")
    }


@functools.cache
def _installed_command():
    (script,) = entry_points(group="console_scripts", name="nx-kemeny")
    return script.load()


def command(line):
    """The status and the standard output of the installed command."""
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            status = _installed_command()(line.split())
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue()


def flags():
    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    ) as parse:
        command("")
    parser = parse.call_args.args[0]
    (commands,) = (action.choices for action in parser._actions if action.choices)
    return {
        f"{name} {flag}".strip(): {
            "default": repr(action.default),
            "const": repr(action.const),
            "nargs": action.nargs,
            "required": action.required,
            "choices": action.choices and dict.fromkeys(action.choices),
        }
        for name, own in {"": parser, **commands}.items()
        for action in own._actions
        for flag in action.option_strings or [action.metavar]
    }


@contextlib.contextmanager
def sample_files():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("streets.csv").write_text(STREETS)
        nx.write_graphml(nx.MultiGraph(["ab", "ab", "bc"]), "multi.graphml")
        yield


def output(line):
    """The status, and what the command prints or, with --output, writes."""
    with sample_files():
        status, text = command(line)
        if "--output" in line:
            text = Path(line.split()[-1]).read_bytes().decode()
    return {"status": status, "text": text}


def form(text):
    """The keys and types of a JSON document, or the header and types of a table."""
    if text.startswith("{"):
        return _json_form(json.loads(text))
    rows = list(csv.reader(text.splitlines(), delimiter="\t" if "\t" in text else ","))
    return {"columns": rows[:1], "rows": len(rows)}


def _json_form(value):
    if isinstance(value, dict):
        return {key: _json_form(item) for key, item in value.items()}
    if isinstance(value, list) and value:
        return {"first": _json_form(value[0]), "last": _json_form(value[-1])}
    return type(value).__name__


def complaint(expression):
    """The public classes of what an expression raises or warns of, its own first."""
    with sample_files(), warnings.catch_warnings(action="error"):
        try:
            evaluate(expression)
        except Exception as error:
            classes = type(error).__mro__
            return [c.__name__ for c in classes if "._" not in c.__module__]
    return []


def contents(value):
    """A record as JSON would hold it."""
    fields = value._asdict() if isinstance(value, tuple) else dataclasses.asdict(value)
    if type(value).__name__ == "EdgeBounds":  # JSON has no pairs as keys
        fields = {name: list(by_edge.items()) for name, by_edge in fields.items()}
    return json.loads(json.dumps(fields, default=_as_lists))


def _as_lists(array):
    return (array.toarray() if sp.issparse(array) else array).tolist()


def stored(expression):
    with sample_files():
        record = evaluate(expression)
    data = base64.b64encode(pickle.dumps(record)).decode()
    return {"pickle": data, "class": type(record).__name__, "fields": contents(record)}


def extras():
    return dict.fromkeys(metadata("nx-kemeny").get_all("Provides-Extra"))


def print_sections(sections):
    """As JSON with an entry on each line, so that a difference is easy to find."""
    blocks = (
        f'"{title}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for title, entries in sections.items()
    )
    print("{", ",\n".join(blocks), "}", sep="\n")


if __name__ == "__main__":
    print_sections(
        {
            "signatures": signatures(),
            "flags": flags(),
            "extras": extras(),
            "outputs": {line: output(line) for line in COMMANDS},
            "mistakes": {mistake: complaint(mistake)[0] for mistake in MISTAKES},
            "records": {record: stored(record) for record in RECORDS},
        }
    )
