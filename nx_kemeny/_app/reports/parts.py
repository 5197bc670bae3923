"""The report on the constant as a tree of parts."""

from typing import Any

import numpy as np

from ..._algorithms.complements.decomposition import (
    Part,
    cluster_tree,
    kemeny_decomposition,
    leaf_numbers,
)
from ..._chain import Chain
from ..._chain.shapes import Lines
from ..._study.study import KemenyStudy
from ..provenance import opened
from ..results import text
from ..results.legend import by_part
from ..results.names import node_names, titles
from ..results.output import node_output
from ..results.pictures import Column, Picture, Ranking, drawing, map_of
from ..results.report import Report, summary
from ..sources.source import Source


def decompose(
    study: KemenyStudy,
    *,
    depth: int = 3,
    clusters: int | None = None,
    progress: bool = False,
) -> Report:
    """The constant as a tree of parts.

    Parameters
    ----------
    study : KemenyStudy
        The network, as `read_study` or `road_study` gives it.
    depth : int
        How many times to halve the network.
    clusters : int, optional
        Split at the bottlenecks instead, into this many parts.
    progress : bool
        Show a tqdm bar.

    Returns
    -------
    Report
        Its table has the part of each node.

    See Also
    --------
    nx_kemeny.kemeny_decomposition : The tree itself.
    nx_kemeny.kemeny_clusters : The clusters as sets.
    """
    subject, source = opened(study)
    chain = subject.without_mass()
    if clusters is None:
        root = kemeny_decomposition(chain, max_depth=depth)
    else:
        root = cluster_tree(chain, clusters, progress)
    return _presented(source, chain, root, lists_nodes=clusters is not None)


def _presented(
    source: Source, chain: Chain, root: Part, *, lists_nodes: bool
) -> Report:
    part = leaf_numbers(chain, root)
    every = np.arange(chain.size)

    def names() -> list[str]:
        own: Any = {"node": list(source.nodes), "name": node_names(source) or []}
        return titles(source, own)

    def picture() -> Picture:
        def draw(figure: Any) -> None:
            figure.set_size_inches(14, 6)
            left, right = figure.subplots(1, 2)
            drawing().draw_parts(left, area, source, part)
            drawing().draw_matrix(right, chain.network, part)

        area = map_of(source)
        return Picture(
            source=source,
            chain=chain,
            area=area,
            title="The parts of the network",
            kappa=root.kappa,
            advice="Each node has the colour of its part. Few links run between parts.",
            extra=Lines.dots(area.points),
            item=every,
            titles=names,
            columns=[Column("part", part + 1, "count")],
            styles=by_part(part),
            rankings=[
                Ranking("Nodes", np.argsort(part, kind="stable"), [0], prefix=None)
            ],
            draw=draw,
        )

    return Report(
        source,
        lambda: text.clusters(root) if lists_nodes else str(root),
        lambda: summary(source, root.kappa) | {"tree": text.tree(root)},
        lambda is_text: node_output(source, every, {"part": part + 1}, not is_text),
        picture,
    )
