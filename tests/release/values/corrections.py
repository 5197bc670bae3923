"""The pinned results that may differ, each under its row of docs/upgrading.md."""

import re
from typing import NamedTuple


class Correction(NamedTuple):
    #: The first cell of its row.
    case: str
    #: The last release with the earlier result.
    up_to: str
    #: Found in each pinned call, command, or sample with its options, that may differ.
    pattern: str
    #: A sample as it was read, and with the options that give that constant today.
    way_back: tuple[str, str] | None = None

    def covers(self, version, key):
        is_earlier = _numbers(version) <= _numbers(self.up_to)
        return is_earlier and re.search(self.pattern, key) is not None


def _numbers(version):
    return tuple(map(int, version.split(".")))


CORRECTIONS = [
    Correction(
        "Closures of a line that is split at junctions",
        "0.2.0",
        r"^closures town.geojson --invert-weight --undirected "
        r"(--json|--json --of links --top 3|--output out.csv)$",
    ),
    Correction(
        "The interval of `perturbation_bounds`", "0.1.0", r"^nxk.perturbation_bounds"
    ),
    Correction("An estimate with a given seed", "0.3.0", r"hutch\+\+|estimate_|sketch"),
    Correction(
        "The second panel of `plot.removal_curves`", "0.3.0", r"plot.removal_curves"
    ),
    Correction(
        "What a closure cuts off on one-way streets",
        "0.3.0",
        r"(town.osm|--roads) --json (--by name|--of edges)|road_study.*by='name'",
    ),
    Correction(
        "A column `oneway`, `directed`, `Type` or `key`",
        "0.1.0",
        r"(town|osmnx|gephi|gmns).csv",
        ("gephi.csv", "gephi.csv --undirected"),
    ),
    Correction(
        "A column `direction`, `dir` or `reverse_cost`, ArcGIS's codes, roundabouts, "
        "motorways and Overture's restrictions",
        "0.2.0",
        r"^(signs.csv|reverse_cost.csv|roundabout.geojson)",
        ("signs.csv", "signs.csv --undirected"),
    ),
    Correction(
        "An unknown word in a column of directions",
        "0.1.0",
        r"^mornings.csv",
        ("mornings.csv", "mornings.csv --undirected"),
    ),
    Correction("GMNS's column `dir_flag`", "0.2.0", r"^dir_flag.csv"),
    Correction(
        'A comment that says "not directed"',
        "0.1.0",
        r"^not_directed.txt",
        ("not_directed.txt", "not_directed.txt --directed"),
    ),
    Correction("Opposite rows in an undirected table", "0.1.0", r"^mostly_opposed.txt"),
    Correction(
        "Probabilities from each node",
        "0.1.0",
        r"^(no_)?chain.csv",
        ("no_chain.csv", "no_chain.csv --unweighted --undirected"),
    ),
    Correction(
        "`--rates` on a table that states no direction",
        "0.2.0",
        r"^(total_row|two_headers).csv --largest-component --rates",
        (
            "total_row.csv --largest-component --rates",
            "total_row.csv --largest-component --rates --undirected",
        ),
    ),
    Correction("Rows that are out of service", "0.1.0", r"^buses.csv"),
    Correction(
        "A column such as `business` beside `active`",
        "0.3.0",
        r"^business.csv",
        ("business.csv", "business.csv --where active=1"),
    ),
    Correction("MATPOWER's buses of type 4", "0.2.0", r"^isolated_bus.m"),
    Correction("A dynamic KONECT network", "0.1.0", r"^dynamic.tsv"),
    Correction(
        "A first column that numbers the rows",
        "0.1.0",
        r"^numbered.csv|^four_columns.txt --largest-component --format edges",
        ("numbered.csv", "numbered.csv --columns LINK A"),
    ),
    Correction(
        "`--columns 2 3` on a table without a header",
        "0.1.0",
        r"^three_columns.txt .*--columns",
        (
            "three_columns.txt --columns 2 1",
            "three_columns.txt --columns 2 1 --header",
        ),
    ),
    Correction(
        "A second header, a row of units or a row of totals",
        "0.2.0",
        r"^two_headers.csv .*--reducible",
    ),
    Correction(
        "A matrix with totals, numbered states or names on the right",
        "0.2.0",
        r"^(totals|margins|numbered_states).csv",
        (
            "numbered_states.csv --largest-component",
            "numbered_states.csv --largest-component --format edges",
        ),
    ),
    Correction(
        "A symmetric matrix with an empty diagonal",
        "0.2.0",
        r"^no_diagonal.csv",
        (
            "no_diagonal.csv --missing-weight 2",
            "no_diagonal.csv --missing-weight 2 --header",
        ),
    ),
    Correction(
        "A labelled block of numbers that is not square",
        "0.1.0",
        r"^incidence.csv",
        ("incidence.csv", "incidence.csv --format edges"),
    ),
    Correction(
        "WKT, METIS graphs and DIMACS `p edge`",
        "0.1.0",
        r"^(wkt.csv|metis.graph|edges.col)",
    ),
    Correction("SIF and LGL files", "0.2.0", r"^interactions.sif"),
    Correction(
        "Weights like `1e-05` in GML, and GraphML's defaults for all elements",
        "0.1.0",
        r"^(exponent.gml|default.graphml)",
    ),
    Correction(
        "Lengths from longitudes and latitudes",
        "0.2.0",
        r"^(segments|srid).csv .*(--weight length|--invert-weight)",
        (
            "srid.csv --invert-weight --rates",
            "srid.csv --invert-weight --rates --units plane",
        ),
    ),
    Correction(
        "Lines with columns such as `start_node_name`",
        "0.2.0",
        r"^named_ends.geojson",
        ("named_ends.geojson", "named_ends.geojson --format lines"),
    ),
    Correction(
        "A damaged cell, coordinate or matrix",
        "0.2.0",
        r"^(spreadsheet_error.csv|cut_short.mtx|null_coordinate.geojson)",
    ),
    Correction(
        "`--largest-component` that leaves one node",
        "0.1.0",
        r"^(snap.txt|konect.tsv) --largest-component --header"
        r"|^(plain.edgelist|srid.csv) --directed --largest-component",
    ),
]
