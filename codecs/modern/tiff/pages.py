"""Which of a TIFF's directories are pictures, and which of those can be read."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...core.errors import Damaged, Unsupported
from ...core.job import Job
from ...core.notices import Notice
from ...core.source import Source
from ..modes import NO_RANGE
from .directories import NAME, Directories, Directory, Field, Tag

WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, CMYK, LAB = 0, 1, 2, 3, 5, 8
UNCOMPRESSED, LZW, OLD_JPEG, JPEG = 1, 5, 6, 7
PREMULTIPLIED, STRAIGHT = 1, 2
INTERLEAVED, PLANAR = 1, 2
DIFFERENCES = 2
TEXTS = (Tag.DocumentName, Tag.Make, Tag.Model, Tag.Software, Tag.DateTime, Tag.Artist, Tag.Copyright)
PACKETS = (Tag.ExifOffset, Tag.GPSInfo, Tag.IPTCNAA, Tag.ImageResources, Tag.XMLPacket)

# Camera raw that is not quite TIFF, by how it starts.
RAW_STARTS = {
    rb"II\*\0.{4}CR\x02": "Canon CR2",
    rb"II\x1a\0\0\0HEAPCCDR": "Canon CRW",
    rb".{4}ftypcrx ": "Canon CR3",
    rb"FUJIFILMCCD-RAW ": "Fujifilm RAF",
    rb"IIR[OS]\x08\0|MMOR\0\0": "Olympus ORF",
    rb"IIU\0[\x08\x18]\0\0\0": "Panasonic RW2",
}
_RAW_COMPRESSIONS = {
    32767: "Sony ARW",
    32770: "Samsung SRW",
    34713: "Nikon NEF",
    65000: "Kodak DCR",
    65535: "Pentax PEF",
}
_SENSOR_COLORS = (32803, 34892)

_READABLE_COMPRESSIONS = {*range(1, 9), 32771, 32773, 32809, 32946, 34925, 50000}
_COMPRESSIONS = {
    **dict.fromkeys((9, 10, 34661), "JBIG"),
    **dict.fromkeys((33003, 33004, 33005, 34712), "JPEG 2000"),
    **dict.fromkeys((34676, 34677), "SGI LogLuv"),
    **dict.fromkeys((34927, 50001), "WebP"),
    **dict.fromkeys((50002, 52546), "JPEG XL"),
    **dict.fromkeys((22610, 34934), "JPEG XR"),
    32766: "NeXT",
    32909: "PixarLog",
    34715: "JBIG2",
    34887: "LERC",
    34933: "PNG",
}
_COLORS = {
    0: "grey",
    1: "grey",
    2: "RGB",
    3: "palette",
    4: "mask",
    5: "CMYK",
    6: "YCbCr",
    8: "Lab",
    9: "Lab",
    10: "Lab",
}
_OF_THE_WHOLE_FILE = (Tag.Orientation, Tag.ImageDescription, *TEXTS, *PACKETS)
_DIRECTORIES_A_PICTURE = 4  # with its thumbnails


def find(source: Source, job: Job) -> tuple[list[Directory], Damaged | None]:
    """The pictures without their thumbnails, and any damage that hides further ones."""
    head = source.read(0, 16)
    for start, name in RAW_STARTS.items():
        if re.match(start, head, re.DOTALL):
            raise _camera_raw(name)
    walked, thumbnails, damage = [], set(), None
    try:
        for directory, parent in _walk(Directories(source, job), job):
            _refuse_camera_raw(directory)
            walked.append((directory, _is_reduced(directory), directory.integer(Tag.ImageWidth)))
            if parent and _is_thumbnail_of(directory, parent):
                thumbnails.add(parent.offset)
    except Damaged as error:
        damage = error
    found = [(directory, reduced or directory.offset in thumbnails, width) for directory, reduced, width in walked]
    widest = max((width for _, reduced, width in found if not reduced), default=0)
    if damage and not widest:  # a thumbnail must not pass for the picture
        raise damage
    widest = widest or max((width for *_, width in found), default=0)
    return [directory for directory, reduced, width in found if not reduced or width >= widest], damage


def _walk(directories: Directories, job: Job) -> Iterator[tuple[Directory, Directory | None]]:
    """Yield each, and the one whose SubIFD it is."""
    seen = {0}
    waiting: list[tuple[int, Directory | None]] = [(directories.first, None)]
    while waiting:
        offset, parent = waiting.pop()
        if offset in seen:
            continue
        seen.add(offset)
        job.limits.check("max_frames", (len(seen) - 1) // _DIRECTORIES_A_PICTURE, "pictures in the file")
        try:
            directory = directories.at(offset)
        except Damaged:
            if not parent or _is_reduced(parent):
                raise
            job.warn(Notice.METADATA_DROPPED, "a SubIFD that cannot be read")  # editors often leave a stale offset
            continue
        if parent and _is_thumbnail_of(directory, parent):  # a thumbnail that comes first speaks for its picture
            inherited: dict[int, Field] = {tag: parent.fields[tag] for tag in _OF_THE_WHOLE_FILE if tag in parent}
            directory = replace(directory, fields={**inherited, **directory.fields})
        yield directory, parent
        children = directory.integers(Tag.SubIFDs, job.limits.max_frames)
        job.spend_metadata(4 * len(children))
        waiting += [(directory.next, parent), *((child, directory) for child in reversed(children))]


def _is_reduced(directory: Directory) -> bool:
    return bool(directory.integer(Tag.NewSubfileType) & 1) or directory.integer(Tag.SubfileType) == 2


def _is_thumbnail_of(child: Directory, parent: Directory) -> bool:
    """Not every writer marks it."""
    return _is_reduced(parent) or parent.integer(Tag.ImageWidth) < child.integer(Tag.ImageWidth)


def _refuse_camera_raw(directory: Directory) -> None:
    if Tag.DNGVersion in directory:
        raise _camera_raw("DNG")
    if name := _RAW_COMPRESSIONS.get(directory.integer(Tag.Compression)):
        raise _camera_raw(name)
    if directory.integer(Tag.PhotometricInterpretation) in _SENSOR_COLORS or Tag.CFARepeatPatternDim in directory:
        raise _camera_raw("a sensor's own samples")


def _camera_raw(name: str) -> Unsupported:
    return Unsupported(NAME, f"this is camera raw ({name}), which a raw developer must first make into a picture")


def check_coding(page: Directory) -> None:
    compression = page.integer(Tag.Compression, UNCOMPRESSED)
    if compression not in _READABLE_COMPRESSIONS:
        name = _COMPRESSIONS.get(compression, f"method {compression}")
        raise Unsupported(NAME, f"a TIFF compressed with {name} cannot be read")
    if {2, 3, 5, 6} & set(page.integers(Tag.SampleFormat, 8)) or page.integer(Tag.BitsPerSample) >= 32:
        raise Unsupported(NAME, NO_RANGE)
    if compression in (OLD_JPEG, JPEG) and (bits := page.integer(Tag.BitsPerSample, 8)) != 8:
        raise Unsupported(NAME, f"{bits}-bit JPEG in a TIFF cannot be read, only 8-bit")
    if compression == OLD_JPEG and page.integer(Tag.SamplesPerPixel) == 1:
        raise Unsupported(NAME, "a grey TIFF in old-style JPEG cannot be read")
    if page.integer(Tag.InkSet, 1) != 1 and page.integer(Tag.PhotometricInterpretation) == CMYK:
        raise Unsupported(NAME, "a TIFF of other inks than CMYK cannot be read")


def unknown_layout(page: Directory) -> Unsupported:
    photometric = page.integer(Tag.PhotometricInterpretation)
    colors = _COLORS.get(photometric, f"color model {photometric}")
    extra = page.integers(Tag.ExtraSamples, 8)
    beside = " with alpha" if any(extra) else " with extra samples" if extra else ""
    bits, samples = page.integer(Tag.BitsPerSample, 1), page.integer(Tag.SamplesPerPixel, 1)
    return Unsupported(NAME, f"a TIFF of {bits}-bit {colors}{beside} cannot be read (samples a pixel: {samples})")
