from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.types import Floats, Ints

_Offsets = NDArray[np.uint32]

def split(
    text: bytearray, delimiter: int, comments: bool
) -> tuple[_Offsets, _Offsets, NDArray[Any], int]: ...
def numbers(
    text: bytearray, start: _Offsets, end: _Offsets, cells: Ints, point: int
) -> Floats: ...
def integers(
    text: bytearray, start: _Offsets, end: _Offsets, cells: Ints
) -> Ints | None: ...
def intern(text: bytearray, start: _Offsets, end: _Offsets) -> tuple[Ints, Ints]: ...
