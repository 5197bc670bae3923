"""The engine beside selinv, beside METIS with CHOLMOD, and beside dgemm.

The peers serve this benchmark only, and one that is not installed is left out.
On Debian: ``apt install gfortran libopenblas-dev libsuitesparse-dev``, then
``pip install selinv "scikit-sparse<0.5"``.
"""

import multiprocessing
import sys
from contextlib import suppress
from functools import partial
from importlib.util import find_spec

import numpy as np
import scipy.sparse as sp

import nx_kemeny as nxk

from .constant import metis_alone
from .measure import describe_machine, isolated, medians, row, table
from .networks import matrix

NAMES = ("nopoly", "usroads-48", "mesh", "1000x1000", "cage10", "40x40x40", "cage11")
CAP = 90  # seconds, for a trial of one of selinv's orderings


def grounded(W):
    return (sp.diags_array(W.sum(axis=1)) - W).tocsc()[:-1, :-1]


def by_selinv(M, with_metis):
    """The diagonal of the inverse, which is most of the way to κ."""
    import selinv

    if with_metis:
        order = np.asarray(metis_alone(M)()[0])
        M = M[order][:, order]
    given = np.arange(M.shape[0]) if with_metis else None
    return selinv.selinv(sp.tril(M, format="csc"), given).sum()


def by_cholmod(M):
    """One factorisation, with CHOLMOD's own call to METIS."""
    from sksparse.cholmod import cholesky

    cholesky(sp.csc_matrix(M), ordering_method="metis")


def grounded_matrix(name):
    return grounded(matrix(name))


def better_ordering(name):
    seconds = {}
    for with_metis in (True, False):
        job = partial(by_selinv, with_metis=with_metis)
        cap = 5 + seconds.get(True, CAP)
        with suppress(multiprocessing.TimeoutError):
            seconds[with_metis] = isolated(job, grounded_matrix, name, cap=cap)[1]
    return min(seconds, key=seconds.get, default=True)


def compare(names):
    installed = [peer for peer in ("selinv", "sksparse") if find_spec(peer)]
    print("Peers installed:", ", ".join(installed) or "none; see this file's docstring")
    table(
        "matrix",
        "ours, s",
        "selinv, s",
        "times faster",
        "METIS + CHOLMOD, s",
        "ours / that",
    )
    for name in names:
        W = matrix(name)
        M, jobs = grounded(W), {"ours": partial(nxk.kemeny_constant, W)}
        if "selinv" in installed:
            jobs["selinv"] = partial(by_selinv, M, better_ordering(name))
        if "sksparse" in installed:
            jobs["floor"] = partial(by_cholmod, M)
        times = dict(zip(jobs, medians(*jobs.values()), strict=True))
        ours, rival, floor = (
            times.get(job, np.nan) for job in ("ours", "selinv", "floor")
        )
        row(name, ours, rival, rival / ours, floor, ours / floor)


if __name__ == "__main__":
    describe_machine()
    compare(sys.argv[1:] or NAMES)
