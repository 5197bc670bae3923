from .network import Network

class Detours:
    def __init__(self, network: Network) -> None: ...
    def outside(
        self,
        dead: list[int],
        closed: list[tuple[int, int, int, int]],
        added: dict[tuple[int, int], list[int]],
        two_way: bool,
    ) -> bool: ...
