"""Names for files that we do not read, so that a refusal can say what it was given."""

import re
from enum import StrEnum

from .text import TypedText


class Kind(StrEnum):
    """The `kind` among an UnknownFormat's facts. Programs depend on the values."""

    EMPTY = "empty"
    LFS_POINTER = "lfs-pointer"
    FONT_INDEX = "font-index"
    DOCUMENT = "document"
    PICTURE = "picture"  # in a format that we do not read
    ENCODED = "encoded"
    ARCHIVE = "archive"
    PROGRAM = "program"
    TEXT = "text"
    GUESS = "guess"  # may be a picture, but is not surely one, or does not read as one
    SQUARE = "square"  # has the size of a square picture with no header
    BINARY = "binary"


# Pictures may be inside these. Each has a short name, a title and a signature.
_PACKINGS = {
    "7z": ("a 7-Zip archive", rb"7z\xbc\xaf\x27\x1c"),
    "rar": ("a RAR archive", rb"Rar!\x1a\x07"),
    "cab": ("a Microsoft cabinet", rb"MSCF\0\0\0\0"),
    "cpio": ("a cpio archive", rb"07070[127][0-9A-Fa-f]{6}"),
    "lha": ("an LHA archive", rb"..-lh[0-7d]-"),
    "lz4": ("compressed with LZ4", rb"\x04\x22\x4d\x18|\x02\x21\x4c\x18"),
    "lzip": ("compressed with lzip", rb"LZIP\x01"),
    "lzma": ("compressed with lzma, the forerunner of xz", rb"\x5d\0\0(?!\0\0)..(?:\xff{8}|.{4}\0{4})\0"),
    "pack": ("compressed with pack, which gzip -d undoes", rb"\x1f\x1e\0"),
}
_SIGNATURES = {
    Kind.PICTURE: {
        "a Sun raster picture": rb"\x59\xa6\x6a\x95",
        "an SGI picture": rb"\x01\xda[\0\1][\1\2]\0[\1-\3]",
        "an X window dump": rb"\0\0..\0\0\0\x07\0\0\0[\0-\2]|..\0\0\x07\0\0\0[\0-\2]\0\0\0",
        "a PCX picture": rb"\x0a[\0\2-\5]\x01[\1\2\4\x08]",
        "a Windows icon or cursor": rb"\0\0[\1\2]\0[\1-\x40]\0...\0",
        "an IFF picture": rb"FORM....(?:ILBM|PBM )",
        "a Photoshop picture": rb"8BPS\0[\1\2]",
        "a GIMP picture": rb"gimp xcf ",
        "a JPEG 2000 picture": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        "a JPEG XL picture": rb"\0\0\0\x0cJXL |\xff\x0a",
        "an OpenEXR picture": rb"\x76\x2f\x31\x01",
        "a Radiance picture": rb"#\?(?:RADIANCE|RGBE)",
        "a FITS picture": rb"SIMPLE  = ",
        "a QOI picture": rb"qoif",
        "a DirectDraw surface": rb"DDS \x7c\0",
        "an Apple icon": rb"icns\0",
    },
    Kind.DOCUMENT: {"a PDF document": rb"%PDF-", "PostScript": rb"\x04?%!|\xc5\xd0\xd3\xc6"},
    Kind.ARCHIVE: {"an ar archive, such as a library": rb"!<arch>\n", **dict(_PACKINGS.values())},
    Kind.PROGRAM: {"a compiled program": rb"\x7fELF|MZ.\0|\xcf\xfa\xed\xfe"},
}
_NUMBER = r"(?:0[xX][0-9A-Fa-f]++|[0-9]++)"
_TEXTS = (
    (Kind.LFS_POINTER, "a Git LFS pointer, and git lfs pull fetches the file itself", r"\Aversion https://git-lfs\."),
    (Kind.PICTURE, "an XBM picture", r"#[ \t]*define[ \t]+\S*height[ \t]+[0-9]+\s[^;{]*_bits[ \t]*\["),
    (Kind.PICTURE, "an XPM picture", r"\A\s*(?:/\* XPM \*/|! XPM2|#define \S+_format 1\s)"),
    (Kind.PICTURE, "an SVG drawing", r"\A\s*(?:<[?!][^>]*>\s*)*<svg\b"),
    (
        Kind.FONT_INDEX,
        "a .font index, which only names the subfonts that hold the glyphs",
        rf"\A\s*[0-9]++[ \t]++[0-9]++\s*?[\r\n]\s*{_NUMBER}(?:[ \t]++{_NUMBER}){{1,2}}[ \t]++\S*[A-Za-z]",
    ),
    (
        Kind.ENCODED,
        "base64, and must be decoded first",
        r"\A(?:data:[\w/+.-]+;base64,|(?=.*[G-Zg-z])[A-Za-z0-9+/]{60}[A-Za-z0-9+/\r\n]*+=*\s*\Z)",
    ),
    (Kind.TEXT, "source code, with no picture that we know", r"(?m)^#[ \t]*(?:include|define|ifn?def)\b|\A#!|\);\s*$"),
)
_CONTROL = re.compile(r"[\0-\x06\x0e-\x19\x1c-\x1f]")


def foreign_packing(head: bytes) -> str | None:
    """The short name of an archive or a compression that we cannot open."""
    return next((name for name, (_, signature) in _PACKINGS.items() if re.match(signature, head, re.DOTALL)), None)


def identify(head: bytes) -> tuple[Kind, str]:
    """Return the kind of a file that starts so, and a clause that says what it is."""
    if not head:
        return Kind.EMPTY, "it is empty"
    for kind, signatures in _SIGNATURES.items():
        for name, signature in signatures.items():
            if re.match(signature, head, re.DOTALL):
                return kind, f"it is {name}"
    text = TypedText(head).text
    if _CONTROL.search(text) or not re.search(r"\s|\A[ -~]*\Z", text):
        return Kind.BINARY, f"it starts with {head[:8].hex(' ')}"
    return next(
        ((kind, f"it is {name}") for kind, name, sign in _TEXTS if re.search(sign, text)), (Kind.TEXT, "it is text")
    )
