"""The command `closures`: every street, junction or named road of a file, in turn."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._algorithms.studies.closure_groups import Groups, by_value
from .._algorithms.studies.closure_kinds import Kind, Links, Nodes, SingleEdges
from .._algorithms.studies.closure_table import COLUMNS
from .._algorithms.studies.closures import close_each
from .._algorithms.studies.preparation import with_room_for_the_step
from .._chain import Chain
from .._engine.ragged import distinct, offsets, owners, spans
from .._io.messages import FileError
from .._io.records import edge_names, edge_records, node_records
from .._io.source import Source
from .._types import Ints
from . import pictures, reports
from .run import Run, waiting
from .streets import junction_names, street_names


@dataclass(frozen=True)
class Plan:
    """What to close. Closure c shows on the edges ``edges[start[c]:start[c + 1]]``."""

    kind: Kind
    start: Ints
    edges: Ints
    by: str | None = None


def closures(arguments: Namespace) -> None:
    run = Run.of(arguments)
    source, chain = run.source, with_room_for_the_step(run.chain)
    with waiting(arguments):
        plan = _plan(source, chain, arguments.of, arguments.by)
        kappa, *results = close_each(
            chain, plan.kind, False, arguments.max_repairs, None, run.shows_bars
        )
    columns = dict(zip(COLUMNS, results, strict=True))
    impact, cut_off, mass = results
    slowest = np.argsort(-impact, kind="stable")
    isolating = np.lexsort((-impact, -mass, -cut_off))[: np.count_nonzero(cut_off)]

    def listed(chosen: Ints) -> dict[str, list[Any]]:
        figures = {name: values[chosen].tolist() for name, values in columns.items()}
        return _labels(source, plan, chosen, arguments.of == "edges") | figures

    def text() -> str:
        top = reports.PREVIEW if arguments.top is None else arguments.top
        return reports.closures(kappa, listed(slowest[:top]), listed(isolating[:top]))

    is_of_nodes = isinstance(plan.kind, Nodes)
    shown = columns if is_of_nodes else _by_edge(plan, columns, len(source.tails))
    run.report(
        text,
        lambda: (
            run.summary(kappa)
            | {"closures": reports.objects(listed(slowest[: arguments.top]))}
        ),
        lambda: (node_records if is_of_nodes else edge_records)(source, shown),
    )
    if arguments.plot and is_of_nodes:
        pictures.nodes(arguments.plot, source, chain, columns)
    elif arguments.plot:
        names = list(plan.kind.items()) if plan.by else None
        pictures.edges(
            arguments.plot, source, chain, columns, (plan.start, plan.edges), names
        )


def _plan(source: Source, chain: Chain, of: str, by: str | None) -> Plan:
    count = len(source.tails)
    if by is not None:
        if of == "nodes":
            raise FileError("--by makes groups of edges, so leave out --of nodes.")
        if not (named := by_value(source.cells(by, "--by"))):
            raise FileError(f"No edge has a value for {by!r}, so --by finds no group.")
        groups = Groups.of_positions(chain, named)
        return Plan(groups, groups.start, groups.members, by)
    if of == "nodes":
        return Plan(Nodes(chain), np.zeros(chain.size + 1, int), np.arange(0))
    row = (np.cumsum(np.bincount(source.origin()) > 0) - 1)[source.origin()]
    if of == "edges" and (source.table is None or row.max() == count - 1):
        return Plan(SingleEdges(chain), np.arange(count + 1), np.arange(count))
    if of == "edges":  # a row that is several edges
        start, edges = _lists(row)
        return Plan(Groups(chain, range(len(start) - 1), start, edges), start, edges)
    links = Links(chain)
    link = links.numbers()
    row_links = distinct(row << 32 | link)
    if len(row_links) == row.max() + 1:
        return Plan(links, *_lists(link))
    return _whole_features(chain, row, link, row_links)


def _whole_features(chain: Chain, row: Ints, link: Ints, row_links: Ints) -> Plan:
    """A line that was split closes as one, with all the links of its pieces."""
    link_start, by_link = _lists(link)
    rows, links = np.divmod(row_links, 2**32)
    listed, start = spans(link_start, links)
    group_start = offsets(np.bincount(rows[owners(start)]))
    groups = Groups(chain, range(row.max() + 1), group_start, by_link[listed])
    return Plan(groups, *_lists(row))


def _lists(number: Ints) -> tuple[Ints, Ints]:
    """The positions that have each number."""
    return offsets(np.bincount(number)), np.argsort(number, kind="stable")


def _by_edge(plan: Plan, columns: dict[str, Any], count: int) -> dict[str, Any]:
    """An edge in several groups gets the one whose impact is largest in size."""
    closure, owner = np.full(count, -1), owners(plan.start)
    order = np.argsort(abs(columns["impact"][owner]), kind="stable")
    closure[plan.edges[order]] = owner[order]
    return {
        name: np.ma.array(v[closure], mask=closure < 0) for name, v in columns.items()
    }


def _labels(
    source: Source, plan: Plan, chosen: Ints, keyed: bool
) -> dict[str, list[Any]]:
    if plan.by is not None:
        names = plan.kind.items()
        return {"name": [names[at] for at in chosen.tolist()]}
    if isinstance(plan.kind, Nodes):
        labels = {"node": [source.nodes[at] for at in chosen.tolist()]}
        streets = junction_names(source, chosen)
    else:
        first = plan.edges[plan.start[chosen]]
        labels, streets = edge_names(source, first, keyed), street_names(source, first)
        if source.piece is not None and not isinstance(plan.kind, Links):
            piece, last = source.piece[plan.edges], np.zeros(len(plan.start) - 1, int)
            order = np.lexsort((-plan.edges, piece))  # of a whole line, its far end
            last[owners(plan.start)[order]] = plan.edges[order]
            labels["target"] = edge_names(source, last[chosen])["target"]
    return labels if streets is None else {"name": streets} | labels
