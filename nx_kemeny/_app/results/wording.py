"""The words of a picture, which depend on whether it is of roads, and on its mass."""

from ..._chain import Chain
from ..sources.decisions import Note
from ..sources.source import Source


def whole_of(source: Source, chain: Chain) -> str:
    """That of which a closure cuts off a share."""
    if chain.model != "mass":
        return "the walk's time"
    if source.has(Note.FRONTAGE):
        return "street length"
    return "the ends of trips" if source.has(Note.TRIP_ENDS) else "the given mass"


def hindered(source: Source, chain: Chain) -> tuple[str, str]:
    """What a closure hinders; and the word for that when it is hindered."""
    if source.is_road:
        return "journeys", "harder"
    if chain.model == "walk":
        return "the walk", "slower"
    return "the network", "harder to cross"
