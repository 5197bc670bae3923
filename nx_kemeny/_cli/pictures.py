"""The files of --plot. matplotlib is imported only when one is asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .._chain import Chain
from .._io.messages import FileError
from .._io.reader import node_attributes
from .._io.source import Source
from .._io.writer import replacing
from .._types import Floats, Ints

SUFFIXES = (".png", ".svg", ".pdf", ".jpg")


def check(path: Path) -> None:
    import_module(".._drawing", __package__)
    if path.suffix.lower() not in SUFFIXES:
        raise FileError(f"The name of the plot must end in {', '.join(SUFFIXES)}.")


def scores(
    path: Path, source: Source, chain: Chain, values: Floats, measure: str
) -> None:
    from .._drawing import draw_scores

    segments = _positions(source, chain)[np.column_stack([source.tails, source.heads])]
    with _figure(path, 10, 7) as figure:
        draw_scores(figure.subplots(), segments, values, measure)


def parts(path: Path, source: Source, chain: Chain, part: Ints) -> None:
    from .._drawing import draw_matrix, draw_parts

    with _figure(path, 13, 6) as figure:
        left, right = figure.subplots(1, 2)
        draw_parts(left, _positions(source, chain), chain.network, part)
        draw_matrix(right, chain.network, part)


def _positions(source: Source, chain: Chain) -> Floats:
    from .._drawing import layout, own_positions

    own = source.positions
    if own is None:
        own = own_positions(source.nodes, node_attributes(source))
    return layout(chain.network) if own is None else own


@contextmanager
def _figure(path: Path, width: float, height: float) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=110, layout="constrained")
    yield figure
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), bbox_inches="tight")
