"""The library's public names, which the package loads from here on first use."""

from . import structured
from ._algorithms.bounds.each_edge import EdgeBounds, edge_perturbation_bounds
from ._algorithms.bounds.perturbation import (
    PerturbationBounds,
    perturbation_bounds,
)
from ._algorithms.bounds.split_terms import SplitBounds, split_bounds
from ._algorithms.bounds.uncertainty import Range, kemeny_range
from ._algorithms.closures.functions import node_removal_impact
from ._algorithms.complements.aggregated import aggregated_matrix
from ._algorithms.complements.censored import stochastic_complement
from ._algorithms.complements.clusters import kemeny_clusters
from ._algorithms.complements.decomposition import Part, kemeny_decomposition
from ._algorithms.complements.recursive import divide_and_conquer
from ._algorithms.complements.split import Split, kemeny_split
from ._algorithms.constant import kemeny_constant
from ._algorithms.edge_scores.functions import (
    edge_kemeny_centrality,
    edge_removal_impact,
    edge_sensitivity,
)
from ._algorithms.estimator.estimate import Estimate, estimate_kemeny_constant
from ._algorithms.new_links.fastest_walk import FastestWalk, fastest_walk
from ._algorithms.new_links.functions import edge_addition_impact
from ._algorithms.walk.passage_matrix import passage_time_matrix
from ._algorithms.walk.random_walk import (
    access_times,
    first_passage_times,
    largest_component,
    stationary_distribution,
    transition_matrix,
)
from ._chain.lengths import inverse
from ._study.closures import closures
from ._study.curves import RemovalCurve, removal_curve
from ._study.result import Closures
from ._study.study import KemenyStudy
from ._study.worst import worst_links, worst_pairs
from ._support.wording import InputError

__all__ = [
    "Closures",
    "EdgeBounds",
    "Estimate",
    "FastestWalk",
    "InputError",
    "KemenyStudy",
    "Part",
    "PerturbationBounds",
    "Range",
    "RemovalCurve",
    "Split",
    "SplitBounds",
    "access_times",
    "aggregated_matrix",
    "closures",
    "divide_and_conquer",
    "edge_addition_impact",
    "edge_kemeny_centrality",
    "edge_perturbation_bounds",
    "edge_removal_impact",
    "edge_sensitivity",
    "estimate_kemeny_constant",
    "fastest_walk",
    "first_passage_times",
    "inverse",
    "kemeny_clusters",
    "kemeny_constant",
    "kemeny_decomposition",
    "kemeny_range",
    "kemeny_split",
    "largest_component",
    "node_removal_impact",
    "passage_time_matrix",
    "perturbation_bounds",
    "removal_curve",
    "split_bounds",
    "stationary_distribution",
    "stochastic_complement",
    "structured",
    "transition_matrix",
    "worst_links",
    "worst_pairs",
]

# So that a pickled result does not depend on the private layout of the package.
for _record in (
    Closures,
    EdgeBounds,
    Estimate,
    FastestWalk,
    InputError,
    Range,
    RemovalCurve,
    Part,
    PerturbationBounds,
    Split,
    SplitBounds,
):
    _record.__module__ = "nx_kemeny"
