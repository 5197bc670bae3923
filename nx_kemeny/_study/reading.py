"""A study of a file, a table or a graph: as it is, or as a network of roads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._sources.components import advice, keep_largest_component
from .._sources.masses import read_masses
from .._sources.options import Options
from .._sources.reader import chain_of, read_source
from .._sources.roads.classes import class_table
from .._sources.roads.model import frontage
from .._sources.trips import read_trips
from .._support.types import Mass
from .._support.wording import InputError, words
from .study import KemenyStudy


def read_study(
    source: Any,
    *,
    mass: Mass = None,
    where: Mapping[Any, Any] | None = None,
    **options: Any,
) -> KemenyStudy:
    """Return a study that remembers its source's rows, names, geometry and CRS.

    Its `notes` say how the source was read, and its results can be saved as tables,
    layers and maps.

    Parameters
    ----------
    source : path, DataFrame of edges, GeoDataFrame of lines, or NetworkX graph
        The text "-" is standard input. An extract of OpenStreetMap gets the model of
        `road_study`, unless the options name other weights.
    mass : optional
        As in `kemeny_constant`. It may also name a column of the edges, half of which
        goes to each end; or be a file or frame of points, each of which goes to the
        nearest node; or one of nodes and their numbers.
    where : mapping, optional
        Keep only the rows that have, in each of these columns, the value or one of a
        collection of values.
    **options
        Those of `read_graph`; `min_length`, below which inverted lengths count as it;
        and `reducible`, to accept a chain in pieces for its constant alone.

    Raises
    ------
    NetworkXError
        If the source is damaged, ambiguous or not connected. The error has the
        attributes ``cause``, ``place``, ``remedy`` and ``notes``.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"u": list("abc"), "v": list("bca"), "length": [2, 1, 3]})
    >>> study = nxk.read_study(rows, invert_weight=True)
    >>> round(study.kappa, 4), round(study.what_if(remove_links=[("a", "b")]), 4)
    (1.3636, 1.5)
    """
    asked = Options.of(where=where, **options)
    return _study(
        source, replace(asked, roads=None, classes=class_table(None)), mass, None
    )


def road_study(
    source: Any,
    *,
    mass: Mass = None,
    trips: Any = None,
    where: Mapping[Any, Any] | None = None,
    classes: Mapping[str, tuple[float, float, float] | None] | None = None,
    **options: Any,
) -> KemenyStudy:
    """Return a study of the roads that a car may use, in the part with most mass.

    A street conducts as its capacity over its free-flow time, and a one-way street
    counts half. Closures are of stretches, from one junction to the next. The guide to
    roads explains the model, and the study's `notes` say what was assumed.

    Parameters
    ----------
    source, where, **options
        As in `read_study`. Options that name weights put those in place of the model's.
    mass : optional
        Where journeys begin and end, as in `read_study`. By default it is the length
        of street, without motorways and ramps.
    trips : path or DataFrame, optional
        In place of `mass`: a TNTP trips file, or a table of origin, destination and
        number.
    classes : mapping, optional
        Rows for the table of road classes: lanes in each direction, km/h, and vehicles
        an hour in each lane. None leaves a class out.

    Examples
    --------
    >>> G = nx.Graph()
    >>> nx.add_cycle(G, "abcd", highway="residential", length=100)
    >>> G.add_edge("a", "c", highway="primary", length=100)
    >>> nxk.road_study(G).closures().top(1).items
    (('a', 'c'),)
    """
    if mass is not None and trips is not None:
        raise ValueError(words("{--trips} gives the masses, so leave out {--mass}."))
    asked = Options.of(where=where, **options)
    roads: Any = {"roads": True, "cars": "roads", "classes": class_table(classes)}
    return _study(source, replace(asked, **roads), mass, trips)


def _study(given: Any, options: Options, mass: Mass, trips: Any) -> KemenyStudy:
    source = read_source(given, options)
    if trips is not None:
        source.mass = read_trips(source, trips)
    elif mass is not None:
        source.mass = read_masses(source, mass)
    elif source.is_road:
        source.mass = frontage(source)
        source.notes.append(
            "mass from the length of street, without motorways and ramps"
        )
    if options.largest_component or source.is_road:
        keep_largest_component(source)
    study = KemenyStudy._of(source, chain := chain_of(source))
    if not options.reducible and len(sizes := chain.component_sizes) > 1:
        cause = f"The graph is not {chain.connected} but has {len(sizes):,} components"
        error = InputError(cause, advice(source))
        error.notes = study.notes
        raise error
    return study
