"""The chunks of WebP's RIFF container."""

from collections.abc import Iterator

from ...core.source import Source

NAME = "webp"

FIRST_CHUNK = 12
FLAGS_AT = 20  # in a file that starts with VP8X
HAS_ALPHA, IS_ANIMATED = 0x10, 0x02
DISPOSES, DOES_NOT_BLEND = 0x01, 0x02


def walk(source: Source) -> Iterator[tuple[bytes, Source]]:
    """Yield each chunk's kind and contents."""
    offset = FIRST_CHUNK
    while len(head := source.read(offset, 8)) == 8:
        size = int.from_bytes(head[4:], "little")
        yield head[:4], source.slice(offset + 8, size)
        offset += 8 + size + size % 2


def chunk(kind: bytes, data: bytes) -> bytes:
    return kind + len(data).to_bytes(4, "little") + data + bytes(len(data) % 2)


def pack_24(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def unpack_24(data: bytes, count: int) -> list[int]:
    return [int.from_bytes(data[at : at + 3], "little") for at in range(0, 3 * count, 3)]
