"""Each parser that we wrote: its first inputs, and how to run it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from paleopix.codecs import PaleopixError
from paleopix.codecs.batch import batch_options, plan_batch, run_tasks, zip_of_results
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source
from tests.codecs.test_wrappers import WRAPS
from tests.support import building as b
from tests.support.damage import OLD_FORMATS, SMALL, exercise
from tests.support.pictures import converted
from tests.support.samples import samples


@dataclass(frozen=True)
class Target:
    seeds: Callable[[], list[bytes]]
    run: Callable[[bytes], None] = exercise


def _samples(*formats: str) -> Callable[[], list[bytes]]:
    return lambda: [data for format in formats for data in samples()[format]]


def _picfiles(fax: bool) -> Callable[[], list[bytes]]:
    return lambda: [data for data in samples()["picfile"] if data.startswith(b"TYPE=ccitt") == fax]


def _wrapped() -> list[bytes]:
    wraps = (b.compressed, b.gzipped, *WRAPS.values())
    return [wrap(data) for data in samples()["img"] + samples()["plan9"][:2] for wrap in wraps]


def _archives() -> list[bytes]:
    files = {"a/b.p": samples()["img"][1], "é.1": samples()["plan9"][0]}
    return [*samples()["img-rgb"], b.zipped(files), b.tarred(files | {"link": "a"})[:4608]]


def _batch(data: bytes) -> None:
    """A tar's checksums are mended, or no change to a header would get past them."""
    blocks = [bytearray(data[at : at + 512]) for at in range(0, len(data), 512)]
    for block in blocks:
        if block[257:262] == b"ustar":
            block[148:156] = b"%06o\0 " % sum(block[:148] + b" " * 8 + block[156:])
    data = b"".join(blocks)
    exercise(data)
    with suppress(PaleopixError), Job(batch_options({"on_error": "continue", "gallery": "true"}), SMALL) as job:
        result, _ = zip_of_results(run_tasks(plan_batch([Source.of(data)], job), job), job)
        assert not any({"", ".."} & set(name.split("/")) for name in b.unzipped(result.read(0, result.size)))


def _pngs() -> list[bytes]:
    return samples()["png"] + [converted(samples()["picfile"][-3])[0]]


def _png_with_right_checksums(data: bytes) -> None:
    exercise(data[:8] + b"".join(b.png_chunk(*chunk) for chunk in b.png_chunks(data)))


def _carried_texts() -> list[bytes]:
    chunks = [chunk for data in _samples(*OLD_FORMATS)() for chunk in b.png_chunks(converted(data)[0])]
    return [text[9:] for kind, text in chunks if kind == b"tEXt" and text.startswith(b"paleopix\0")]


def _carried(text: bytes) -> None:
    named = [format for format in OLD_FORMATS if f'"{format}"'.encode() in text]
    exercise(b.png(16, 2, 1, 0, [b"\xf0\x0f"] * 2, b.png_chunk(b"tEXt", b"paleopix\0" + text)), named or ["picfile"])


def _text(data: bytes) -> None:
    exercise(data)
    with suppress(PaleopixError):
        converted(data, "plan9-cursor", cursor="merged", limits=SMALL)


def _font(data: bytes) -> None:
    exercise(data)
    for target in ("bdf", "plan9-font", "plan9"):
        with suppress(PaleopixError):
            converted(data, target, limits=SMALL)


def _font_indexes() -> list[bytes]:
    return [b.unzipped(data)["a.font"] for data in samples()["plan9-font"]]


def _font_index(text: bytes) -> None:
    """The index is zipped afresh, or no change to it would get past the checksum."""
    _font(b.zipped(b.unzipped(samples()["plan9-font"][0]) | {"a.font": text}))


def _pico_raw(data: bytes) -> None:
    with suppress(PaleopixError):
        converted(data[1:], from_="pico-raw", width=sum(data[:1]) or None, salvage=True, limits=SMALL)


TARGETS = {
    "plan9": Target(_samples("plan9")),
    "plan9-text": Target(_samples("plan9-text"), _text),
    "picfile": Target(_picfiles(fax=False)),
    "ccitt": Target(_picfiles(fax=True)),
    "utah-rle": Target(_samples("utah-rle")),
    "img": Target(_samples("img")),
    "blit": Target(_samples("blit-font", "blit-bitfile"), _font),
    "bdf": Target(_samples("bdf"), _font),
    "plan9-font": Target(_font_indexes, _font_index),
    "pico-raw": Target(lambda: [bytes(range(36))], _pico_raw),
    "wrappers": Target(_wrapped),
    "archives": Target(_archives, _batch),
    "png": Target(_pngs, _png_with_right_checksums),
    "carried": Target(_carried_texts, _carried),
    "pnm": Target(_samples("pnm")),
    "gif": Target(_samples("gif")),
    "jpeg": Target(_samples("jpeg")),
    "tiff": Target(_samples("tiff")),
    "bmp": Target(_samples("bmp")),
    "webp": Target(_samples("webp")),
    "heif": Target(_samples("heic", "avif")),
}
