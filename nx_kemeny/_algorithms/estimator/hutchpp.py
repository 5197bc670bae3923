"""Hutch++: the exact trace on a sketched subspace, and random probes of the rest."""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import scipy.linalg
from scipy.linalg.blas import dgemm
from scipy.special import stdtrit

from ..._iterative.oracle import Oracle, Products
from ..._support.executors import Workers
from ..._support.progress import Advance
from ..._support.types import Floats
from .core import Whole

#: Columns that are solved together.
BLOCK = 8
#: Scalars in the columns that one job takes to a worker.
JOB_SIZE = 2**24


class Spread:
    """The deviation of one probe gᵀBg, from the vectors Bg of some.

    Its variance is at most 2 Σ B_ij² over i ≠ j, with equality if B is symmetric. That
    is twice the summed variances of the entries g_i (Bg)_i, which say far more about it
    than the few forms do.
    """

    def __init__(self, size: int) -> None:
        self.count = 0
        self.sums = np.zeros(size)
        self.squares = 0.0

    def add(self, probes: Floats, images: Floats) -> None:
        self.count += probes.shape[1]
        self.sums += np.einsum("ij,ij->i", probes, images)
        self.squares += float(np.einsum("ij,ij", images, images))

    def half_width(self, confidence: float, probes: int) -> float:
        """Of the mean of `probes` probes.

        At worst B has one large eigenvalue. The probes are then χ²(1), and their mean
        is skewed; Student's t on half the degrees of freedom allows for that.
        """
        spread = self.squares - float(np.sum(self.sums**2)) / self.count
        variance = 2 * max(spread, 0) / (self.count - 1)
        quantile = stdtrit(self.count / 2, (1 + confidence) / 2)
        return float(quantile * math.sqrt(variance / probes))


class Trace:
    """A running estimate of tr A = tr QᵀAQ + E zᵀAz, for z = (I − QQᵀ)g.

    All random numbers are drawn here, so the workers cannot affect the result.
    """

    def __init__(
        self,
        part: Whole,
        tolerance: float,
        executor: object,
        rng: np.random.Generator,
        advance: Advance,
        stiffness: float | None = None,
    ) -> None:
        """`stiffness` bounds the norm of the oracle's inverse, where κ does not."""
        self.part, self.tolerance, self.stiffness = part, tolerance, stiffness
        self.workers = Workers(executor, part.oracle)
        self.rng, self.advance = rng, advance
        self.size = len(part.null)
        self.products = 0
        self.basis = part.null[:, None]  # the null vector, which Q's columns follow
        # The part of the trace that is not sampled, with its absolute and its relative
        # error. Each probe has a column of the same three.
        self.head = np.array([part.exact, 1e-13 * part.trace, 0])
        self.probes = np.zeros((3, 0))
        self.images: list[Floats] = []  # Az of the first probes, to extend Q by
        self.spread = Spread(self.size)

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1] - 1)

    @property
    def count(self) -> int:
        return int(self.probes.shape[1])

    def probe(
        self, count: int, keep: int = 0, slack: float = 1, for_spread: bool = True
    ) -> None:
        """Add `count` probes, and keep the images of as many as `keep` in all."""
        widths = (min(BLOCK, count - at) for at in range(0, count, BLOCK))
        blocks = (self._draw(width, for_spread) for width in widths)
        for g, (images, *terms) in self._apply(blocks, slack, True, for_spread):
            if for_spread:
                images = self._project(images)
                self.spread.add(g, images)
            if self.count < keep:
                self.images.append(images[:, : keep - self.count])
            self.probes = np.hstack([self.probes, terms])

    def discard_probes(self) -> None:
        self.images = []
        self.probes = np.zeros((3, 0))

    def deflate(self) -> None:
        """Extend Q by the kept images. The probes so far no longer apply."""
        known = self.basis.shape[1]
        spanned = np.hstack([self.basis, *self.images])[:, : self.size]
        self.discard_probes()
        self.spread = Spread(self.size)
        new = scipy.linalg.qr(spanned, mode="economic", overwrite_a=True)[0][:, known:]
        del spanned
        self.basis = np.hstack([self.basis, new])
        blocks = (new[:, at : at + BLOCK] for at in range(0, new.shape[1], BLOCK))
        for _, products in self._apply(blocks, 1 / max(self.rank, 1), False, False):
            self.head += np.sum(products[1:], axis=1)

    def effective_rank(self) -> float:
        """(Σ λ²)²/Σ λ⁴ of what is probed: about how many columns a sketch needs."""
        if not self.images:
            return math.inf
        if (block := self.images[0]).shape[1] == 1:  # there is room for just one more
            return 1
        gram = dgemm(1, block.T, block.T, trans_b=True)
        overlaps = np.mean(gram[np.triu_indices(len(gram), 1)] ** 2)
        return float(gram.diagonal().mean() ** 2 / overlaps) if overlaps else math.inf

    def summary(self, confidence: float) -> tuple[float, float, float]:
        """The estimate, its half-width for sampling, and the solver's error."""
        value, absolute, relative = self.head + self.probes.mean(axis=1)
        sampling = self.spread.half_width(confidence, self.count)
        # κ is at most value + sampling + absolute + relative·κ.
        bound = (
            (value + sampling + absolute) / (1 - relative) if relative < 1 else np.inf
        )
        return float(value), sampling, float(absolute + (relative + 1e-13) * bound)

    def _draw(self, count: int, for_spread: bool) -> Floats:
        """A block of probes, in each row of which the mean square is 1.

        Random signs are the quickest such. But if two states hold most of the mass,
        signs give only two values, and a few probes may all agree and show no spread.
        Rows that are uniform on a sphere have the same variance, and never do that.
        """
        if not for_spread:
            bits = self.rng.integers(2, size=(self.size, count), dtype=np.int8)
            return 2 * bits - 1  # type: ignore[return-value]
        rows = self.rng.standard_normal((self.size, count))
        rows *= np.sqrt(count / np.einsum("ij,ij->i", rows, rows))[:, None]
        return rows

    def _project(self, x: Floats) -> Floats:
        """(I − QQᵀ)x, in the place of x."""
        shares = dgemm(1, x.T, self.basis.T, trans_b=True)
        rest: Floats = dgemm(-1, shares, self.basis.T, 1, x.T, overwrite_c=True).T
        return rest

    def _apply(
        self, blocks: Iterator[Floats], slack: float, project: bool, with_images: bool
    ) -> Iterator[tuple[Floats, Products]]:
        """In waves that occupy all workers, without holding every column at once."""
        per_job = (
            max(1, JOB_SIZE // (BLOCK * self.size)) if self.workers.count > 1 else 1
        )
        while wave := list(islice(blocks, per_job * self.workers.count)):
            columns = [block.astype(float, order="C") for block in wave]
            if project:
                columns = list(map(self._project, columns))
            share = math.ceil(len(wave) / self.workers.count)
            jobs = [
                (
                    list(map(self.part.inward, columns[at : at + share])),
                    slack * self.tolerance,
                )
                for at in range(0, len(wave), share)
            ]
            answers = chain.from_iterable(self.workers.map(_solve_blocks, jobs))
            for block, z, products in zip(wave, columns, answers, strict=True):
                self.products += len(products.forms)
                self.advance(len(products.forms))
                if self.stiffness is not None:
                    errors = products.absolute + self.stiffness * products.relative
                    products = products._replace(absolute=errors, relative=0 * errors)
                yield block, self.part.outward(z, products, with_images)


def _solve_blocks(oracle: Oracle, job: tuple[list[Floats], float]) -> list[Products]:
    blocks, tolerance = job
    return [oracle.apply(block, tolerance) for block in blocks]
