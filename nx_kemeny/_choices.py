"""Values that options take. They are here so that `--help` need not load SciPy."""

from pathlib import Path

#: This very object stands for standard input or output; a file may be called ./- too.
STANDARD = Path("-")

METHODS = ("auto", "dissection", "direct", "recursive", "hutch++")
EXACT_METHODS = METHODS[:2]  # both name the sparse engine
FORMATS = (
    *("edges", "segments", "lines", "matrix"),
    *("mtx", "npz", "mat"),
    *("graphml", "gexf", "gml", "edgelist", "pajek", "metis"),
    *("tntp", "dimacs", "matpower"),
    *("gpkg", "shapefile", "geojson", "parquet", "xlsx"),
)
