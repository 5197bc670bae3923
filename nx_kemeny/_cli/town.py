"""The demo's street network."""

import numpy as np

from .._io.adjustments import apply
from .._io.options import Options
from .._io.source import Source

WIDTH, HEIGHT = 446, 304
#: The columns of the grid at which a bridge crosses the river.
BRIDGES = (70, 185, 230, 365)


def river_town() -> Source:
    """A thinned and warped grid of about 100,000 crossings, parted by a river."""
    rng = np.random.default_rng(0)
    x, y = np.divmod(np.arange(WIDTH * HEIGHT), HEIGHT)
    crossings = np.arange(WIDTH * HEIGHT, dtype=np.int32)
    north, east = crossings[y < HEIGHT - 1], crossings[x < WIDTH - 1]
    tails, heads = np.append(north, east), np.append(north + 1, east + HEIGHT)

    across, along = 2 * y / HEIGHT - 1, 2 * x / WIDTH - 1
    from_river = y - HEIGHT / 2 - 35 * np.sin(x / 55)
    is_land = (abs(from_river) > 5) & (across**2 + along**2 < 1 + 0.08 * np.sin(x / 17))
    on_avenue = np.isin(x, BRIDGES) & (abs(from_river) < 25)
    is_street = is_land[tails] & is_land[heads] & (rng.random(len(tails)) < 0.7)
    is_street |= on_avenue[tails] & on_avenue[heads]

    town = Source(
        "generated town",
        range(len(x)),
        tails[is_street],
        heads[is_street],
        directed=False,
    )
    town.positions = np.column_stack([x + 6 * np.sin(y / 40), y + 5 * np.sin(x / 30)])
    town.positions += rng.uniform(-0.3, 0.3, town.positions.shape)
    apply(town, Options(largest_component=True))
    town.notes.clear()
    return town
