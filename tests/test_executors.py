"""Work on threads, on processes, and on a Dask cluster on this machine."""

import multiprocessing
import os
import pickle
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import astuple
from functools import partial
from itertools import count

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._engine import parts
from nx_kemeny._engine.tangent import TangentWalk
from nx_kemeny._engine.walk import Walk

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


def test_closures_are_the_same_anywhere(executor, either_way):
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


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_constant_is_the_same_anywhere(executor, kind):
    pytest.importorskip("pymetis")
    G = kind(grid(40, 50))
    for at, (*_, data) in enumerate(G.edges(data=True)):
        data["weight"] = 1 + at % 7 / 7
    more = {"rates": True} if G.is_directed() else {"mass": np.arange(2000) % 3}
    for options in {}, more, {"method": "dissection"}:
        constant = partial(nxk.kemeny_constant, G, weight="weight", **options)
        assert constant(executor=executor) == approx(constant(), rel=1e-12)


def test_the_backend_takes_an_executor_and_counts_its_parts(executor, capsys):
    pytest.importorskip("pymetis")
    G = nx.karate_club_graph()
    kappa = nx.kemeny_constant(G, backend="kemeny", executor=executor, progress=True)
    assert kappa == approx(nx.kemeny_constant(G), rel=1e-12)
    assert "8/8" in capsys.readouterr().err


def test_a_worker_gets_its_own_part_only(monkeypatch):
    pytest.importorskip("pymetis")
    pieces, censor = [], parts.censor_piece

    def spy(ordering, piece):
        pieces.append(piece)
        return censor(ordering, piece)

    monkeypatch.setattr(parts, "censor_piece", spy)
    with ThreadPoolExecutor(2) as pool:
        nxk.kemeny_constant(W := grid(100, 100), executor=pool)
    assert len(pieces) == 8
    assert sum(piece.network.outgoing.sum() for piece in pieces) == W.sum()
    assert max(len(pickle.dumps(piece)) for piece in pieces) < len(pickle.dumps(W)) / 5


CENSOR_PIECE = parts.censor_piece


def die_at_the_third(folder, ordering, piece):
    """Kill the worker that begins the third part, once."""
    number = next(at for at in count() if claim(folder / str(at)))
    if number == 2:
        psutil.Process().kill()
    return CENSOR_PIECE(ordering, piece)


def claim(path):
    with suppress(FileExistsError):
        path.touch(exist_ok=False)
        return True


@pytest.mark.slow
def test_the_constant_survives_the_death_of_a_dask_worker(
    client, tmp_path, monkeypatch
):
    pytest.importorskip("pymetis")
    monkeypatch.setattr(parts, "censor_piece", partial(die_at_the_third, tmp_path))
    W = grid(60, 60)
    assert nxk.kemeny_constant(W, executor=client) == approx(
        nxk.kemeny_constant(W), rel=1e-12
    )
    assert (tmp_path / "8").exists()  # eight parts, and one of them again


@pytest.mark.slow
def test_the_constant_survives_a_broken_pool(tmp_path, monkeypatch):
    pytest.importorskip("pymetis")
    monkeypatch.setattr(parts, "censor_piece", partial(die_at_the_third, tmp_path))
    W, spawn = grid(60, 60), multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(2, spawn) as pool,
        pytest.warns(RuntimeWarning, match="A worker has died"),
    ):
        kappa = nxk.kemeny_constant(W, executor=pool)
    assert kappa == approx(nxk.kemeny_constant(W), rel=1e-12)


def test_what_the_constant_cannot_share_is_said(monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(ValueError, match="takes no executor"):
            nxk.kemeny_constant(grid(5), method="direct", executor=pool)
        with pytest.warns(UserWarning, match="not shared among workers"):
            nxk.kemeny_constant([[1, 0], [1, 1]], reducible=True, executor=pool)
        monkeypatch.setitem(sys.modules, "pymetis", None)
        with pytest.raises(ImportError, match='Install pymetis, the extra "metis"'):
            nxk.kemeny_constant(grid(5), executor=pool)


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
    with pytest.raises(TypeError, match="executor must be"):
        nxk.kemeny_constant(grid(3), executor=4)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_while_another_thread_is_inside_a_property(monkeypatch):
    inside, done, parent = threading.Event(), threading.Event(), os.getpid()
    total, study = Walk.total, nxk.read_study(nx.cycle_graph(7))

    def slowly(self, values):
        if os.getpid() == parent and isinstance(self, TangentWalk):
            inside.set()
            done.wait(60)
        return total(self, values)

    monkeypatch.setattr(Walk, "total", slowly)
    (thread := threading.Thread(target=lambda: study.kappa)).start()
    inside.wait(60)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(round(study.kappa))
    )
    child.start()
    child.join(15)
    child.kill()
    done.set()
    thread.join()
    assert child.exitcode == 8
