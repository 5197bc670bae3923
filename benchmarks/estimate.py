"""The estimator: speed at scale, coverage, error against time, the paper's Table 1."""

from functools import partial
from importlib.util import find_spec

import networkx as nx
import numpy as np

import nx_kemeny as nxk
from tests.graphs import DATA, clusters

from .measure import describe_machine, isolated, medians, row, table
from .networks import matrix, power_law

estimate = partial(nxk.estimate_kemeny_constant, seed=0)


def from_file(name):
    return nxk.largest_component(nxk.read_graph(DATA / name, as_matrix=True)[0])


def at_scale():
    table(
        "power law", "edges", "product, ms", "estimate, s", "ratio", "solves", "peak GB"
    )
    for size in (100_000, 1_000_000):
        W, job = power_law(size), partial(estimate, rtol=1e-3)
        product, ours = medians(partial(W.dot, np.ones(W.shape[0])), partial(job, W))
        result, _, peak = isolated(job, power_law, size)
        row(
            W.shape[0],
            W.nnz // 2,
            1e3 * product,
            ours,
            ours / product,
            result.samples,
            peak,
        )


def coverage():
    graphs = {
        "road: minnesota": matrix("minnesota"),
        "power law": power_law(3000),
        "nearly decomposable": nx.to_scipy_sparse_array(
            clusters(nx.Graph, 1e-3, 0, [25] * 40)
        ),
        "directed: wiki-Vote": from_file("wiki-Vote.txt"),
    }
    table("200 seeds, rtol=0.01", "nodes", "95% intervals that cover", "mean products")
    for name, W in graphs.items():
        kappa, runs = nxk.kemeny_constant(W), [estimate(W, seed=s) for s in range(200)]
        covered = np.mean([run.low <= kappa <= run.high for run in runs])
        row(name, W.shape[0], f"{covered:.1%}", np.mean([run.samples for run in runs]))


def error_against_time():
    table("graph", "rtol", "seconds", "rms error of 10 seeds", "exact engine, s")
    for name, W in (
        ("hepth", from_file("hepth.txt")),
        ("USpowerGrid", matrix("USpowerGrid")),
    ):
        kappa = nxk.kemeny_constant(W)
        for rtol in (1e-1, 1e-2, 1e-3):
            job = partial(estimate, W, rtol=rtol)
            errors = [job(seed=seed).value / kappa - 1 for seed in range(10)]
            ours, exact = medians(job, partial(nxk.kemeny_constant, W), most=5)
            row(name, rtol, ours, np.sqrt(np.mean(np.square(errors))), exact)


def preconditioners():
    names = ["auto", "diagonal", "incomplete"] + ["approx-chol"] * bool(
        find_spec("approx_chol")
    )
    table("seconds for 13 products", *names)
    for name, W in (
        ("power law", power_law(100_000)),
        ("usroads-48", matrix("usroads-48")),
    ):
        row(
            name,
            *medians(
                *(partial(estimate, W, samples=13, preconditioner=p) for p in names)
            ),
        )


def table_one():
    table("13 products, 100 seeds", "mean of the errors", "error of the mean", "paper")
    for name, printed in (
        ("USpowerGrid", 2.69e-4),
        ("nopoly", 7.58e-3),
        ("minnesota", 1.94e-3),
    ):
        W, job = (
            matrix(name),
            partial(estimate, samples=13, preconditioner="incomplete"),
        )
        values = np.array([job(W, seed=seed).value for seed in range(100)])
        errors = values / nxk.kemeny_constant(W) - 1
        row(name, abs(errors).mean(), abs(errors.mean()), printed)


if __name__ == "__main__":
    describe_machine()
    for part in (at_scale, coverage, error_against_time, preconditioners, table_one):
        part()
