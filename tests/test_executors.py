"""Sweeps and estimates on threads, processes and a Dask cluster on this machine."""

import multiprocessing
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import astuple

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk

from .graphs import grid, random_graph

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(
    scope="module",
    params=[
        "threads",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("processes", "dask")),
    ],
)
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool


def closures(W, count):
    return [{"remove_nodes": [7 * at % W.shape[0]]} for at in range(count)]


def test_sweep_is_the_same_anywhere(executor):
    W = grid(15, 15)
    study, cases = nxk.KemenyStudy(W), closures(W, 150)
    assert study.sweep(cases, executor=executor) == approx(study.sweep(cases), 1e-13)
    assert study.sweep([], executor=executor) == []


def test_closures_are_the_same_anywhere(executor):
    G = random_graph(nx.DiGraph, 40, 0)
    groups = {at: list(G.edges)[at::20] for at in range(20)}
    for of in (groups, "nodes"):
        here, there = (nxk.closures(G, of, executor=e) for e in (None, executor))
        assert there.impact == approx(here.impact, rel=1e-11)
        assert there.cut_off.tolist() == here.cut_off.tolist()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_estimate_is_the_same_anywhere(executor, kind):
    G = random_graph(kind, 200, 0)
    here, there = (
        nxk.estimate_kemeny_constant(G, seed=3, executor=e) for e in (None, executor)
    )
    assert astuple(there) == approx(astuple(here), rel=1e-12)


def test_error_in_a_worker_names_its_scenario(executor):
    """Valid weights that make two wells, too far apart for doubles."""
    up = np.where(np.arange(2999) < 1500, 0.25, 4.0)
    wells = {(i, i + 1): weight for i, weight in enumerate(up)}
    study = nxk.KemenyStudy(nx.path_graph(3000).to_directed())
    with pytest.raises(OverflowError, match=r"^Scenario 2: Some hitting times"):
        study.sweep([{}, {}, {"changes": wells}, {}], executor=executor)


@pytest.mark.slow
def test_sweep_survives_the_death_of_a_worker(client):
    W = grid(40, 40)
    study, cases = nxk.KemenyStudy(W), closures(W, 1500)
    pids, killed = client.run(lambda: psutil.Process().pid), []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            busy = [
                worker
                for worker, tasks in client.processing().items()
                if len(tasks) > 1
            ]
            if busy:
                psutil.Process(pids[busy[0]]).kill()
                killed.append(busy[0])

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    results = study.sweep(cases, executor=client)
    killer.join()
    assert killed[0] not in client.nthreads()
    assert results == approx(study.sweep(cases), rel=1e-13)


def test_graph_travels_once_for_each_batch():
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *arguments):
            self.jobs += 1
            return super().submit(*arguments)

    with Counting(2) as pool:
        nxk.KemenyStudy(grid(6, 6)).sweep([{}] * 100, executor=pool)
    assert pool.jobs == 2


@pytest.mark.parametrize(("count", "edges", "jobs"), [(20, 1, 0), (20, 900, 2)])
def test_a_job_that_would_not_repay_the_workers_runs_here(count, edges, jobs):
    class Elsewhere(Executor):
        _max_workers, jobs = 2, 0

        def submit(self, call, shared):
            self.jobs += 1
            (future := Future()).set_result(call(shared))
            return future

    study, pool = nxk.KemenyStudy(grid(72, 72)), Elsewhere()
    cases = [{"changes": {(v, v + 72): 2 for v in range(edges)}}] * count
    assert study.kappa != study.what_if(**cases[0])
    assert study.sweep(cases, executor=pool) == [study.what_if(**cases[0])] * count
    assert pool.jobs == jobs


def test_not_an_executor():
    with pytest.raises(TypeError, match="executor must be"):
        nxk.KemenyStudy(grid(3)).sweep([{}], executor=4)
