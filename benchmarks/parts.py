"""The user's own parts, the order of METIS, and matrices of passage times."""

from functools import partial

import numpy as np
import pandas as pd
import pymetis

import nx_kemeny as nxk

from .measure import describe_machine, medians, row, table
from .networks import matrix

PARTS = 100


def as_sets(labels):
    return [set(np.flatnonzero(labels == at).tolist()) for at in np.unique(labels)]


def partitions(W):
    size, rng = W.shape[0], np.random.default_rng(0)
    graph = pymetis.CSRAdjacency(W.indptr, W.indices)
    return {
        "by METIS": as_sets(np.array(pymetis.part_graph(PARTS, graph).vertex_part)),
        "by ranges of numbers": as_sets(np.arange(size) * PARTS // size),
        "at random": as_sets(rng.integers(PARTS, size=size)),
    }


def on_roads():
    W = matrix("usroads-48")
    some = np.random.default_rng(0).choice(W.shape[0], 100, replace=False)
    given = partitions(W)
    jobs = {
        '`method="dissection"`': partial(nxk.kemeny_constant, W, method="dissection"),
        "passage times among 100 nodes": partial(nxk.passage_time_matrix, W, some),
        "`aggregated_matrix`": partial(nxk.aggregated_matrix, W, given["by METIS"]),
    }
    for name, parts in given.items():
        job = partial(nxk.kemeny_decomposition, W, partition=parts)
        jobs[f"a decomposition into {PARTS} parts {name}"] = job
    table("usroads-48", "seconds", "in κ")
    base, *times = medians(partial(nxk.kemeny_constant, W), *jobs.values())
    for name, seconds in zip(jobs, times, strict=True):
        row(name, seconds, seconds / base)


def dense_passage_times():
    table("dense states", "seconds", "over `numpy.linalg.inv`", "from a DataFrame")
    for size in (400, 2000):
        P = np.random.default_rng(0).random((size, size))
        P /= P.sum(axis=1, keepdims=True)
        inverse, ours, labelled = medians(
            partial(np.linalg.inv, np.eye(size) - P + 1 / size),
            partial(nxk.passage_time_matrix, P),
            partial(nxk.passage_time_matrix, pd.DataFrame(P)),
        )
        row(size, ours, ours / inverse, labelled / inverse)


if __name__ == "__main__":
    describe_machine()
    on_roads()
    dense_passage_times()
