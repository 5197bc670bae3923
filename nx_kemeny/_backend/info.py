"""What NetworkX shows about this backend.

Every ``import networkx`` loads this module, so it imports nothing of weight.
"""

from typing import Any

METRICS = (
    "current_flow_closeness_centrality",
    "effective_graph_resistance",
    "resistance_distance",
    "second_order_centrality",
)
METRIC_DOCS = (
    "Uses a sparse factor, and declines weights that it cannot read as conductances."
)


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "kemeny",
        "project": "nx-kemeny",
        "package": "nx_kemeny",
        "short_summary": "Exact Kemeny's constant of large sparse graphs.",
        "functions": {
            "kemeny_constant": {
                "additional_docs": (
                    "Exact, by one pass of a multifrontal factorisation, or with "
                    "selected inversion\nwhere that keeps more digits. The nodes are "
                    "ordered by minimum degree and fill\nwhere that is cheaper than "
                    "METIS, and a small graph is one dense front.\n"
                    "`weight` may also be a function (u, v, data). An edge of weight "
                    "0 is no edge.\nFor directed graphs and matrices, call "
                    "`nx_kemeny.kemeny_constant`."
                ),
                "additional_parameters": {
                    "method : str, optional": (
                        '"auto" (the default); "dissection", which always orders by '
                        'METIS; "direct",\n"recursive", or the estimate "hutch++".'
                    ),
                    "mass : str or mapping, optional": (
                        "Where journeys begin and end, in place of the degrees."
                    ),
                    "seed : int, optional": 'Makes "hutch++" repeatable.',
                    "reducible : bool, optional": "Accept a disconnected graph.",
                    "executor : Executor or Dask Client, optional": (
                        "Its workers each censor one part of a METIS cut."
                    ),
                    "progress : bool, optional": "Show a tqdm bar.",
                    "rates : bool, optional": "Read the weights as rates.",
                },
            },
            **{name: {"additional_docs": METRIC_DOCS} for name in METRICS},
        },
    }
