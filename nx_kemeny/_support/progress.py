"""An optional progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .checks import warn

Advance = Callable[[int], object]


@contextmanager
def progress_bar(shown: bool, total: int | None, unit: str) -> Iterator[Advance]:
    """Give a function to call with each number of finished units."""
    if shown and total != 0:
        try:
            from tqdm.auto import tqdm
        except ImportError:
            warn("progress=True needs tqdm, which is not installed; no bar is shown.")
        else:
            with tqdm(total=total, unit=f" {unit}", unit_scale=unit == "flops") as bar:
                yield bar.update
            return
    yield lambda done: None
