"""A picture as one page that works offline.

The script draws on a canvas. Its arrays have the bytes of each rank together, and
coordinates as differences, so that they deflate well.
"""

import base64
import json
import zlib
from contextlib import suppress
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from ... import __version__
from ..._chain.shapes import plane_scale
from ..sources.geography import in_metres, locate
from ..sources.notes import notes_on
from .pictures import Picture

#: The map is this many steps across, and a gap in a line is marked by −1.
STEPS = 2**21
PLAIN = (
    "κ, Kemeny's constant, is the mean number of steps that a random walker needs to "
    "reach a destination drawn from where walkers usually are. It is {:,.6g} here."
)
WITH_MASS = (
    "κ, Kemeny's constant, is the mean resistance between the places where journeys "
    "begin and end, times half of their mass. It is {:,.6g} here. It measures how well "
    "they are connected, and is no travel time."
)
ROADS = (
    " Traffic is taken to spread over all routes, and more of it over wide and fast "
    "ones. A one-way street counts half. The model sees no queues, signals or turn "
    "bans, so it shows which closures deserve a closer look."
)


def page_of(picture: Picture, notes: tuple[str, ...]) -> str:
    """The users' text is escaped here, or set as text by the script."""
    source, arrays = picture.source, bytearray()

    def stored(values: Any, kind: str = "<i4") -> list[int]:
        ranks = np.asarray(values).astype(kind).view(np.uint8)
        where = [len(arrays), len(values)]
        arrays.extend(ranks.reshape(len(values), np.dtype(kind).itemsize).T.tobytes())
        return where

    def differences(values: Any) -> list[int]:
        steps = np.diff(values, prepend=0).astype(np.int64)
        return stored(2 * abs(steps) - (steps < 0))

    points = picture.lines.points * plane_scale(
        picture.area.points, picture.area.in_degrees
    )
    points -= np.nanmin(points, axis=0)
    step = float(np.nanmax(points)) / STEPS or 1.0
    x, y = np.nan_to_num((points / step).round(), nan=-1).T
    factor, unit = _ground_scale(picture)
    data = {
        "x": differences(x),
        "y": differences(y),
        "start": differences(picture.lines.start),
        "edges": differences(picture.edges),
        "item": differences(picture.item),
        "streets": len(picture.area.lines),
        "firstRing": len(picture.lines) - len(picture.rings),
        "step": step * factor,
        "unit": unit,
        "titles": stored(
            np.frombuffer(json.dumps(picture.titles()).encode(), "u1"), "u1"
        ),
        "columns": [
            column._asdict() | {"values": stored(_rounded(column.values), "<f8")}
            for column in picture.columns
        ],
        "rankings": [
            r._asdict() | {"items": stored(r.items)} for r in picture.rankings
        ],
        "legend": [style._asdict() | {"items": None} for style in picture.styles],
        "layers": [
            style._asdict() | {"items": differences(lines)}
            for style, lines in picture.layers()
        ],
    }
    data["arrays"] = base64.b64encode(zlib.compress(arrays, 4)).decode()
    model = (WITH_MASS if picture.chain.has_mass else PLAIN).format(picture.kappa)
    facts = [*notes_on(source, picture.chain), *notes]
    if locate(source) is None:
        facts.append("the source has no coordinates, so the layout is computed")
    texts = {
        "title": picture.heading,
        "advice": picture.advice,
        "kappa": f"{picture.kappa:,.6g}",
        "model": model + ROADS if source.is_road else model,
        "source": source.parsed.file.path.name
        if source.parsed.file.path
        else "given in Python",
        "credit": picture.credit,
        "version": __version__,
    }
    html, css, script = (
        files(__package__).joinpath(f"page.{suffix}").read_text("utf-8")
        for suffix in ("html", "css", "js")
    )
    return Template(html).substitute(
        {name: escape(text) for name, text in texts.items()},
        notes="".join(f"<li>{escape(getattr(n, 'shell', n))}</li>" for n in facts),
        data=json.dumps(data).replace("<", "\\u003c"),
        css=css,
        script=script,
    )


def _rounded(values: Any) -> Any:
    """Counts as they are, and doubles to 21 bits, which leaves four bytes of zeros."""
    if values.dtype.kind == "i":
        return values
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.round(fractions * 2**21), exponents - 21)


def _ground_scale(picture: Picture) -> tuple[float, str]:
    """What a unit of the map comes to, and in what; in nothing, for a layout."""
    area, crs = picture.area, picture.source.parsed.crs
    if area.in_degrees:
        return 1, "m"
    if crs is not None and (drawn := area.lines.lengths(False).sum()):
        with suppress(ImportError, RuntimeError):
            return float(in_metres(area, crs).sum() / drawn), "m"
    return 1, "" if locate(picture.source) is None else "units"
