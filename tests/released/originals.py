"""The old files that the release was given, built from the formats' documents, and the pixels that they show.

Between them they move every field of the `paleopix` chunk off its default. The recorded data depends on these bytes.
"""

from dataclasses import dataclass, field

import numpy as np

from tests.support import building as b

RGB = (np.arange(4 * 6 * 3) * 37 % 256).astype(np.uint8).reshape(4, 6, 3)
GREY = RGB[:, :, :1]
RGBA = np.dstack([RGB, GREY[::-1] | 1])
MAP = (np.arange(256)[:, None] * [7, 11, 13] % 256).astype(np.uint8)
MAPPED = MAP[GREY[:, :, 0]]
LEVELS = np.array([[[0], [85], [170], [255]] * 4] * 16, np.uint8)
WINDOW = (-3, 5, 3, 9)
LONG_TEXT = "a remark long enough to be deflated " * 40


@dataclass(frozen=True)
class Original:
    files: dict[str, bytes]
    format: str
    pixels: np.ndarray
    options: dict[str, str] = field(default_factory=dict)


def _utah(pixels, **header):
    colors, operations = min(3, pixels.shape[2]), []
    for row in pixels[::-1]:
        for channel, values in zip([*range(colors), 255], row.T, strict=False):
            operations += [b.set_color(channel), b.span(*values)]
        operations.append(b.skip_lines(1))
    return b.utah((6, 4), colors, *operations[:-1], **header)


def _one(name, format, data, pixels, **options):
    return name, Original({name: data}, format, pixels, options)


_GLYPHS = b.subfont_trailer(4, 3, (0, 0, 4, 0, 3), (2, 1, 3, -1, 5), (6, 0, 0, 0, 0))
_PACKED_ROWS = b"".join(b.literal(*row.ravel()) for row in RGB[:, :, ::-1])
_MAP_WORDS = (MAP.T.astype("<u2") << 8).tobytes()
_BLACK_AND_WHITE = np.array([[[0] * 3, [255] * 3]], np.uint8)

PICTURES = dict(
    [
        _one("packed.bit", "plan9", b.plan9_compressed("r8g8b8", WINDOW, (9, _PACKED_ROWS)), RGB),
        _one("alpha.bit", "plan9", b.plan9("r8g8b8a8", WINDOW, RGBA[:, :, ::-1].tobytes()), RGBA, alpha="straight"),
        _one("ldepth.bit", "plan9", b.plan9(1, (0, 0, 16, 16), b"\xe4" * 64), LEVELS),
        _one("two.subfont", "plan9", b.plan9("k8", (0, 0, 6, 4), GREY.tobytes()) + _GLYPHS, GREY),
        _one("face.txt", "plan9-text", b"0xE4E4E4E4,\n" * 16, LEVELS),
        _one(
            "mapped.pic",
            "picfile",
            b.picfile("dump", WINDOW, MAP.tobytes() + GREY.tobytes(), "NCHAN=1", "CHAN=m", "RES=300 150", "CMAP="),
            MAPPED,
        ),
        _one(
            "alpha.pic",
            "picfile",
            b.picfile("dump", WINDOW, RGBA.tobytes(), "NCHAN=4", "CHAN=rgba", "BY=Zoë", f"NOTE={LONG_TEXT}"),
            RGBA,
            alpha="straight",
        ),
        _one(
            "video.pic",
            "picfile",
            b.picfile("ccir601", (0, 0, 2, 1), [16, 128, 235, 128], "NCHAN=3", "CHAN=rgb"),
            _BLACK_AND_WHITE,
            yuv_order="yuyv",
        ),
        _one(
            "alpha.rle",
            "utah-rle",
            _utah(RGBA, origin=(40, 24), flags=5, background=b"\1\2\3", comments=b"image_gamma=0.5\0by=Zo\xeb\0"),
            RGBA,
            alpha="straight",
        ),
        _one("mapped.rle", "utah-rle", _utah(GREY, maps=(3, 8, _MAP_WORDS)), MAPPED),
        _one(
            "few.rle",
            "utah-rle",
            _utah(GREY % 4, maps=(3, 2, (MAP[:4].T.astype("<u2") << 8).tobytes())),
            MAP[GREY[:, :, 0] % 4],
        ),
        _one("mapped.p", "img", b.img(6, 4, MAP.tobytes(), GREY.tobytes(), b"scanned \xff"), MAPPED),
        ("set", Original(b.img_set(RGB, "set", b"four files"), "img-rgb", RGB)),
    ]
)

UPLOADS = {name: PICTURES[name] for name in ("two.subfont", "alpha.pic", "alpha.rle", "set")} | dict(
    [
        _one("café 絵.p.Z", "img", b.compressed(PICTURES["mapped.p"].files["mapped.p"]), MAPPED),
        _one("cut.bit", "plan9", b.plan9("k8", (0, 0, 6, 4), GREY[:3].tobytes()), GREY[:3], salvage="true"),
        _one("green.rle", "utah-rle", _utah(RGB), RGB[:, :, 1:2], channel="green"),
    ]
)
