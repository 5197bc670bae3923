"""Hutch++: the exact trace on a sketched subspace, and random probes of the rest."""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import scipy.linalg
from scipy.special import stdtrit

from ..._executors import Workers
from ..._iterative.oracle import Oracle, Products
from ..._progress import Advance
from ..._types import Floats

#: Columns that are solved together.
BLOCK = 8
#: Scalars in the columns that one job takes to a worker.
JOB_SIZE = 2**24


class Trace:
    """A running estimate of tr A = tr QᵀAQ + E zᵀAz, for z = (I − QQᵀ)g.

    All random numbers are drawn here, so the workers cannot affect the result.
    """

    def __init__(
        self,
        oracle: Oracle,
        tolerance: float,
        executor: object,
        rng: np.random.Generator,
        advance: Advance,
    ) -> None:
        self.workers, self.tolerance = Workers(executor, oracle), tolerance
        self.rng, self.advance = rng, advance
        self.size, self.products = len(oracle.null), 0
        self.basis = oracle.null[:, None]  # and then Q
        self.head = np.zeros(3)  # the trace on Q, and its two solver errors
        self.probes = np.zeros((3, 0))  # the same for each probe
        self.images: list[Floats] = []  # Az of the first probes, to extend Q by

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1] - 1)

    @property
    def count(self) -> int:
        return int(self.probes.shape[1])

    def probe(self, count: int, keep: int = 0, slack: float = 1) -> None:
        """Add `count` probes, and keep the images of as many as `keep` in all."""
        blocks = (self._signs(min(BLOCK, count - at)) for at in range(0, count, BLOCK))
        for images, *terms in self._apply(blocks, slack * self.tolerance):
            if self.count < keep:
                self.images.append(images[:, : keep - self.count])
            self.probes = np.hstack([self.probes, terms])

    def deflate(self) -> None:
        """Extend Q by the kept images. The probes so far no longer apply."""
        known = self.basis.shape[1]
        spanned = np.hstack([self.basis, *self.images])[:, : self.size]
        self.images, self.probes = [], np.zeros((3, 0))
        new = scipy.linalg.qr(spanned, mode="economic", overwrite_a=True)[0][:, known:]
        del spanned
        self.basis = np.hstack([self.basis, new])
        blocks = (new[:, at : at + BLOCK] for at in range(0, new.shape[1], BLOCK))
        for _, *terms in self._apply(blocks, self.tolerance / max(self.rank, 1)):
            self.head += np.sum(terms, axis=1)

    def summary(self, confidence: float) -> tuple[float, float, float]:
        """The estimate, Student's half-width for sampling, and the solver's error."""
        value, absolute, relative = self.head + self.probes.mean(axis=1)
        quantile = stdtrit(self.count - 1, (1 + confidence) / 2)
        sampling = quantile * self.probes[0].std(ddof=1) / math.sqrt(self.count)
        # κ is at most value + sampling + absolute + relative·κ.
        bound = (
            (value + sampling + absolute) / (1 - relative) if relative < 1 else np.inf
        )
        return (
            float(value),
            float(sampling),
            float(absolute + (relative + 1e-13) * bound),
        )

    def _signs(self, count: int) -> Floats:
        signs = 2.0 * self.rng.integers(2, size=(self.size, count), dtype=np.int8) - 1
        signs -= self.basis @ (self.basis.T @ signs)
        return signs

    def _apply(self, blocks: Iterator[Floats], tolerance: float) -> Iterator[Products]:
        """In waves that occupy all workers, without holding every column at once."""
        per_job = (
            max(1, JOB_SIZE // (BLOCK * self.size)) if self.workers.count > 1 else 1
        )
        while wave := list(islice(blocks, per_job * self.workers.count)):
            share = math.ceil(len(wave) / self.workers.count)
            jobs = [
                (wave[at : at + share], tolerance) for at in range(0, len(wave), share)
            ]
            for products in chain.from_iterable(self.workers.map(_solve_blocks, jobs)):
                self.products += len(products.forms)
                self.advance(len(products.forms))
                yield products


def _solve_blocks(oracle: Oracle, job: tuple[list[Floats], float]) -> list[Products]:
    blocks, tolerance = job
    return [oracle.apply(block, tolerance) for block in blocks]
