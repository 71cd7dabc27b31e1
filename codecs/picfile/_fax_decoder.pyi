from ..core.model import Array

class Decoder:
    offset: int
    row: int
    bit: int
    fault: str | None
    ended: bool
    def __init__(self, offset: int, width: int, group: int, bit_order: bytes) -> None: ...
    def decode(self, window: bytes, rows: Array, /) -> int: ...
