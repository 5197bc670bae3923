"""Look for text on which a parser takes more than linear time.

Each sample gets a long run of one piece at a random place. The slowest are listed,
with how their time grows when the run is four times as long.
"""

import random
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import networkx as nx

import nx_kemeny as nxk

from .measure import describe_machine, row, table

SAMPLES = [
    "from,to,weight\na,b,1\nb,c,2.5\n",
    "% asym dynamic\n1 2 +1 5\n2 3 -1 6\n",
    "# not directed\n3 2\n1 2\n2 3\n",
    ",A,B,Total\nA,1/2,50%,1\nB,0.4,0.6,1\n",
    'name;oneway;WKT\na;no;"LINESTRING (0 0, 1 1)"\n',
    "%%MatrixMarket matrix coordinate real general\n%\n2 2 1\n1 2 3\n",
    "<NUMBER OF LINKS> 1\n~ init term ;\n\t1\t2\t;\n",
    "c x\np sp 2 1\na 1 2 1\n",
    '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 1\n',
    "3 2\n2\n1 3\n2\n",
    "function mpc = a\nmpc.branch = [\n1 2 0 1 0 0 0 0 0 0 1;\n];\n",
    'graph [\nnode [ id 0 label "a" ]\nedge [ source 0 target 0 weight 1e-5 ]\n]\n',
    "a b {'weight': np.float64(2.0)}\n",
    '<graphml><key id="w" for="edge" attr.name="weight" attr.type="string"/><graph>'
    '<edge source="a" target="b"><data key="w">1</data></edge></graph></graphml>',
]
PIECES = [
    *" \t\n\r,;1.#%\"'[(<*a~",
    "1 ",
    "1,",
    "a,",
    "a\n",
    "1\n",
    "% \n",
    "#a\n",
    "...",
]
PIECES += ["a 1 ", "%{\n", "np.a(", "mpc.branch(", '"\n', ",'LINESTRING", "*Edges\n"]


def seconds(path, sample, at, piece, size):
    path.write_text(sample[:at] + piece * (size // len(piece)) + sample[at:])
    start = time.perf_counter()
    with suppress(nx.NetworkXError):
        nxk.read_graph(path, as_matrix=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    describe_machine()
    rng, path = random.Random(0), Path(tempfile.mkdtemp(), "sample")
    trials = [
        (sample, rng.randrange(len(sample) + 1), piece)
        for sample in SAMPLES
        for piece in PIECES * 4
    ]
    timed = sorted((seconds(path, *trial, 30_000), trial) for trial in trials)
    table("text before the run", "piece", "s for 30 kB", "for 120 kB / that")
    for short, (sample, at, piece) in timed[:-13:-1]:
        long = seconds(path, sample, at, piece, 120_000)
        row(repr(sample[:at][-25:]), repr(piece), short, long / short)
