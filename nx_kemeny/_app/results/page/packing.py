"""The arrays of a page, in one block that deflates well. `data.js` unpacks them."""

import base64
import json
import zlib
from typing import Any

import numpy as np


class Arrays:
    """Each method adds one, and returns where it starts and how many values it has."""

    def __init__(self) -> None:
        self._bytes = bytearray()

    def add(self, values: Any, kind: str = "<i4") -> list[int]:
        """With the bytes of each rank together, since the high ones hardly vary."""
        ranks = np.asarray(values).astype(kind).view(np.uint8)
        where = [len(self._bytes), len(values)]
        self._bytes += ranks.reshape(len(values), np.dtype(kind).itemsize).T.tobytes()
        return where

    def differences(self, values: Any) -> list[int]:
        """From each value to the next, with the sign in the lowest bit."""
        steps = np.diff(values, prepend=0).astype(np.int64)
        return self.add(2 * abs(steps) - (steps < 0))

    def text(self, value: Any) -> list[int]:
        return self.add(np.frombuffer(json.dumps(value).encode(), "u1"), "u1")

    def packed(self) -> str:
        return base64.b64encode(zlib.compress(self._bytes, 5)).decode()


def rounded(values: Any) -> Any:
    """Counts as they are, and doubles to 21 bits, which leaves four bytes of zeros."""
    if values.dtype.kind == "i":
        return values
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.round(fractions * 2**21), exponents - 21)
