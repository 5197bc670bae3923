"""How the readers complain."""

import networkx as nx


class FileError(nx.NetworkXError):  # type: ignore[misc]
    """A file that cannot be read as asked. Messages name the command's options."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
