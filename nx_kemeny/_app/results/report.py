"""One result in all its forms."""

import json
import os
from collections.abc import Callable, Iterable
from copy import copy
from html import escape
from pathlib import Path
from typing import Any

from ..._support.wording import InputError
from ..sources.source import Source
from . import exports, pictures
from .output import Output
from .page import page_of
from .pictures import Picture
from .writer import STANDARD, check_destination, replacing

PathLike = str | os.PathLike[str]
#: Lines that a notebook shows.
SHOWN = 30


class Report:
    """A result as text, which ``print`` shows; as JSON; as a table; and as a map.

    Attributes
    ----------
    notes
        What was assumed for this result, beyond the notes of its study.
    """

    def __init__(
        self,
        _source: Source,
        _text: Callable[[], str],
        _fields: Callable[[], dict[str, Any]],
        _output: Callable[[bool], Output | None],
        _picture: Callable[[], Picture],
        _notes: tuple[str, ...] = (),
    ) -> None:
        """`_output` is told if the format is text, and may leave that to `_text`."""
        self._source, self._text, self._fields = _source, _text, _fields
        self._output, self._picture = _output, _picture
        self.notes = _notes

    def __repr__(self) -> str:
        return self._text()

    def _repr_html_(self) -> str:
        lines = self._text().splitlines()
        shown = lines[:SHOWN]
        if len(lines) > SHOWN:
            shown.append(f"and {len(lines) - SHOWN:,} more")
        return "<pre>{}</pre>".format(escape("\n".join([*self.notes, *shown])))

    def to_json(self) -> str:
        """The object that ``--json`` prints.

        Returns
        -------
        str
            On one line.
        """
        return json.dumps(self._fields(), allow_nan=False, default=str)

    def to_geopandas(self) -> Any:
        """The rows of its layer, as a ``GeoDataFrame``.

        Returns
        -------
        GeoDataFrame
            With the source's geometry and CRS.
        """
        output = self._output(False)
        assert output is not None
        return exports.to_geopandas(output)

    def save(self, path: PathLike, *, as_json: bool = False) -> None:
        """Write the table, layer, picture or page that the suffix of `path` names.

        The file is written whole or not at all, and never over the source or its
        masses, trips or areas. The text "-" is standard output.

        Parameters
        ----------
        path : path
            Its suffix names the format, such as .csv, .gpkg, .png or .html.
        as_json : bool
            Whether a text file of any name holds JSON.

        See Also
        --------
        check : Whether this would work, before a long computation.
        """
        check(path, keep=self._source.parsed.file.paths(), as_json=as_json)
        path = STANDARD if path == "-" else Path(path)
        as_json = as_json or path.suffix.lower() == ".json"
        if path.suffix.lower() in pictures.SUFFIXES:
            self._save_picture(path)
        elif not as_json and (output := self._output(exports.is_text(path))):
            exports.export(path, output)
        else:
            with replacing(path) as stream:
                stream.write(f"{self.to_json() if as_json else self}\n".encode())

    def _save_picture(self, path: Path) -> None:
        picture = self._picture()
        suffix = path.suffix.lower()
        with replacing(path) as stream:
            if suffix == ".html":
                stream.write(page_of(picture, self.notes).encode(errors="replace"))
            else:
                figure = pictures.image().figure_of(picture)
                figure.savefig(stream, format=suffix[1:], bbox_inches="tight")


def picture_of(report: Report) -> Picture:
    return report._picture()


def with_picture(report: Report, picture: Callable[[], Picture]) -> Report:
    changed = copy(report)
    changed._picture = picture
    return changed


def check(
    path: PathLike, *, keep: Iterable[PathLike | None] = (), as_json: bool = False
) -> None:
    """Raise now, before any long work, if `Report.save` could not write `path`.

    Parameters
    ----------
    path : path
        Its suffix names the format, such as .csv, .gpkg, .png or .html.
    keep : collection of paths, optional
        Files that `path` must not be, such as the inputs.
    as_json : bool
        Whether a text file of any name holds JSON.

    See Also
    --------
    Report.save : Write the file.
    """
    path = STANDARD if path == "-" else Path(path)
    if isinstance(keep, str | os.PathLike):
        keep = [keep]
    check_destination(path, [Path(other) for other in keep if other and other != "-"])
    exports.check_format(path)
    is_picture = path.suffix.lower() in pictures.SUFFIXES
    if is_picture and path.suffix.lower() != ".html":
        pictures.drawing()
    if as_json and (is_picture or not exports.is_text(path)):
        raise InputError(f"{path.name} would not be JSON", "leave out {--json}")


def summary(source: Source, kappa: float) -> dict[str, Any]:
    """What the JSON of every result starts with."""
    counts = {"nodes": len(source.nodes), "edges": len(source.tails)}
    return {"kappa": kappa, **counts, "directed": source.directed}
