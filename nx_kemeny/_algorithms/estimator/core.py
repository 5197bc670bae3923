"""Censor the periphery exactly, and leave only the core to be sampled.

With the notation of `Periphery`, the masses d, the times x = G_F d to reach the core,
and any positive distribution π,

    κ = Σ_F d_i (G_F)_ii − πᵀx + tr A,    A = Π^½ R S⁻¹ Lᵀ D Π^-½

on the complement of √π. Dead ends and small communities cause most of the variance of
a probe and most of the solver's steps, and they are all in F.
"""

from contextlib import suppress

import numpy as np

from ..._engine.network import Network
from ..._engine.periphery import Periphery, peripheral_states
from ..._iterative._columns import dots
from ..._iterative.oracle import LEAST_SHARE, Oracle, Products
from ..._support.types import Floats

#: So many states are always sampled, so that a small graph's estimate owes nothing to
#: the exact engine, and can check it.
LEAST_CORE = 128
#: How many times the terms of the exact part may exceed κ.
TOLERATED_CANCELLATION = 100


class Whole:
    """κ = `exact` + tr A, on the complement of `null`. Here nothing is censored."""

    #: The part of κ that needs no sampling; and the larger of its two terms, which
    #: bounds its rounding error.
    exact = trace = 0.0
    _load: Floats | None = None  # √(m/d), from a probe of the masses to the oracle's

    def __init__(self, network: Network, preconditioner: str) -> None:
        links = network.outgoing * (network.rows != network.indices)
        weights = network.on_pattern(links).copy()
        weights.eliminate_zeros()
        self.oracle = Oracle.of(
            weights, network.degrees, network.symmetric, preconditioner
        )
        self.null, self.exits = self.oracle.null, network.degrees
        if (mass := network.mass) is not None:
            self.null = np.sqrt(mass / mass.sum())
            self._load = np.sqrt(mass / network.degrees)[:, None]

    def inward(self, z: Floats) -> Floats:
        """The oracle's columns for the products Az."""
        return z if self._load is None else self.oracle.deflated(self._load * z)

    def outward(self, z: Floats, products: Products, with_images: bool) -> Products:
        """Az and zᵀAz, from the oracle's answer."""
        if self._load is None:
            return products
        return products._replace(images=self._load * products.images)


class Core(Whole):
    """The oracle's chain is the complement without loops, whose constant is below κ."""

    def __init__(self, periphery: Periphery, preconditioner: str) -> None:
        self.periphery, network, core = periphery, periphery.network, periphery.core
        masses = network.masses
        exits = periphery.complement @ np.ones(len(core))
        self.oracle = Oracle.of(
            periphery.complement, exits, network.symmetric, preconditioner
        )
        pi, self.exits = masses, exits
        if not network.symmetric:
            occupation = self.oracle.null**2 / exits
            pi = masses * periphery.outward(occupation[:, None], transposed=True)[:, 0]
            pi = pi.clip(min=LEAST_SHARE**2 * pi.max())
        self.null = np.sqrt(pi / pi.sum())
        self.trace = float(np.sum(masses * periphery.diagonal()))
        self._times = self.null * periphery.exit_times()
        self.exact = self.trace - float(np.sum(self.null * self._times))
        # From a state's row of A to its row of D − W, and from S to the oracle's N.
        spread = (
            np.full(network.size, masses.sum())
            if network.symmetric
            else masses / self.null**2
        )
        self._to_flows = (spread * self.null)[:, None]
        self._scale = np.sqrt(exits / spread[core])[:, None]
        self._to_oracle = self._scale / exits[:, None]

    def inward(self, z: Floats) -> Floats:
        b = self.periphery.inward(self._to_flows * z) * self._to_oracle
        return self.oracle.deflated(b) if self.oracle.symmetric else b

    def outward(self, z: Floats, products: Products, with_images: bool) -> Products:
        if self.oracle.symmetric and not with_images:
            return products  # whose forms are already those of A
        images = self.periphery.outward(products.images / self._scale)
        images *= self.null[:, None]
        if self.oracle.symmetric:
            return products._replace(images=images)
        # What an inexact π leaves of z's mean is collected on the way to the core too.
        means = np.einsum("i,ij", self._scale[:, 0], products.images)
        drift = np.multiply.outer(self._times, means)
        images -= drift
        errors = products.absolute + abs(dots(z, drift))
        return Products(images, dots(z, images), errors, products.relative)


def least_constant(network: Network) -> float:
    """Σ (1 − π_i) m_i/2d_i, since no eigenvalue of I − P exceeds 2."""
    masses = network.masses
    others = masses.sum() - masses
    others[masses.argmax()] = np.delete(masses, masses.argmax()).sum()
    return float(np.sum(others / masses.sum() * masses / network.degrees) / 2)


def core_of(network: Network, preconditioner: str) -> Core | None:
    """None if there is no periphery, or if it does not fit, or loses digits."""
    if len(order := peripheral_states(network, LEAST_CORE)):
        with np.errstate(all="ignore"), suppress(MemoryError, OverflowError):
            periphery = Periphery(network, order)
            has_all_rows = np.diff(periphery.complement.indptr).all()  # or underflow
            if has_all_rows and not periphery.is_scaled:
                core = Core(periphery, preconditioner)
                if (
                    core.trace / TOLERATED_CANCELLATION
                    <= core.exact + 2 * least_constant(network)
                ):
                    return core
    return None
