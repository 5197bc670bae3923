"""The command `what-if`: some closures and new links, all together."""

import math
import unicodedata
from argparse import Namespace
from contextlib import suppress

import numpy as np

from .._algorithms.studies.closure_groups import values_in
from .._algorithms.studies.scenarios import Aftermath, Baseline
from .._chain.changes import Change, resolve
from .._io.messages import FileError, counted
from .._io.source import Source
from .._types import Mask
from . import pictures
from .run import Run, one_row, waiting


def what_if(arguments: Namespace) -> None:
    if not any(
        getattr(arguments, a) for a in ("close", "close_node", "close_where", "add")
    ):
        raise FileError(
            "Say what changes: --close, --close-node, --close-where or --add."
        )
    run = Run.of(arguments)
    source, chain = run.source, run.chain
    states = _States(source)
    is_closed = np.zeros(len(source.tails), bool)
    for ends in arguments.close:
        is_closed |= _link(source, states, ends)
    for condition in arguments.close_where:
        is_closed |= _where(source, condition)
    added = [(states[a], states[b], _weight(w, arguments)) for a, b, w in arguments.add]
    removed = [states[name] for name in arguments.close_node]
    with waiting(arguments):
        baseline = Baseline(chain.network)
        after = Aftermath(baseline, _change(run, is_closed, added, removed))
        kappa, kappa_after = baseline.walk.kappa, after.kappa()
    fields = run.summary(kappa) | {"kappa_after": kappa_after, "cut_off": after.cut_off}
    share = (kappa_after - kappa) / (kappa or 1)
    lines = [
        f"kappa before  {kappa:.10g}",
        f"kappa after   {kappa_after:.10g}",
        f"change        {kappa_after - kappa:+.6g} ({share:+.2%})",
        f"cut off       {counted(after.cut_off, 'node')}"
        + "; kappa after is that of the largest part that is left"
        * bool(after.cut_off),
    ]
    run.report(lambda: "\n".join(lines), lambda: fields, lambda: one_row(fields))
    if arguments.plot:
        new_links = np.array([ends for *ends, _ in added], int).reshape(-1, 2)
        pictures.scenario(
            arguments.plot, source, chain, is_closed, new_links, after.outside
        )


class _States:
    """Nodes by what the user types: a name as printed, or "x,y" for a position."""

    def __init__(self, source: Source) -> None:
        self.nodes = source.nodes
        self.numbers = {str(node): at for at, node in enumerate(source.nodes)}

    def __getitem__(self, typed: str) -> int:
        spellings = [typed, unicodedata.normalize("NFC", typed)]
        with suppress(ValueError):
            spellings.append(str(tuple(map(float, typed.strip("() ").split(",")))))
        for spelling in spellings:
            if spelling in self.numbers:
                return self.numbers[spelling]
        raise FileError(
            f"The graph has no node {typed!r}; its first is {str(self.nodes[0])!r}."
        )


def _link(source: Source, states: _States, ends: list[str]) -> Mask:
    """All edges between two nodes, or the split line that runs between them."""
    a, b = (states[end] for end in ends)
    tails, heads, origin = source.tails, source.heads, source.origin()
    found: Mask = ((tails == a) & (heads == b)) | ((tails == b) & (heads == a))
    if not found.any() and source.pieces is not None:
        at_a, at_b = (origin[(tails == end) | (heads == end)] for end in (a, b))
        found = np.isin(origin, np.intersect1d(at_a, at_b))
    if not found.any():
        raise FileError(f"No edge joins {ends[0]!r} and {ends[1]!r}.")
    return found


def _where(source: Source, condition: str) -> Mask:
    column, is_stated, value = unicodedata.normalize("NFC", condition).partition("=")
    if not is_stated:
        raise FileError(f"--close-where needs COLUMN=VALUE, not {condition!r}.")
    cells = [
        list(map(str, values_in(c))) for c in source.cells(column, "--close-where")
    ]
    found = np.array([value in cell or f"{value}.0" in cell for cell in cells])
    if not found.any():
        from difflib import get_close_matches

        near = get_close_matches(value, list({text for cell in cells for text in cell}))
        hint = f"; there is {', '.join(map(repr, near))}" * bool(near)
        raise FileError(f"No edge has the {column} {value!r}{hint}.")
    return found


def _weight(typed: str, arguments: Namespace) -> float:
    """In the file's own terms: a length, if the weights are inverted."""
    with suppress(ValueError):
        if 0 < (number := float(typed)) < math.inf:
            if arguments.invert_weight:
                return 1 / max(number, arguments.min_length or 0)
            return number
    raise FileError(f"--add needs a positive number as its third value, not {typed!r}.")


def _change(
    run: Run, is_closed: Mask, added: list[tuple[int, int, float]], removed: list[int]
) -> Change:
    """A new link runs both ways, beside any edges that stay open."""
    chain, edges = run.chain, run.chain.edges
    open_weights = run.source.weights_or_ones() * ~is_closed
    closed = zip(
        edges.tails[is_closed].tolist(), edges.heads[is_closed].tolist(), strict=True
    )
    gains = dict.fromkeys(closed, 0.0)
    for a, b, weight in added:
        for pair in {(a, b), (b, a)} if chain.directed else {(min(a, b), max(a, b))}:
            gains[pair] = gains.get(pair, 0) + weight
    changes = {
        chain.labels(np.array(pair)): gain + open_weights[edges.between(*pair)].sum()
        for pair, gain in gains.items()
    }
    return resolve(chain, changes, remove_nodes=chain.labels(np.array(removed, int)))
