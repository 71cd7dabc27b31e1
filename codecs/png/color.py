"""What the color chunks ask for. The first that can be used counts: cICP, iCCP, sRGB, and then cHRM with gAMA."""

import struct
from collections.abc import Mapping
from dataclasses import replace

from ..core.job import Job
from ..core.model import Header
from ..core.notices import Notice
from ..pixels import srgb
from ..pixels.colorimetry import Primaries
from .texts import Room

UNIT = 100_000  # of gAMA and cHRM

_CHRM, _CICP = struct.Struct(">8I"), struct.Struct("4B")
_USUAL_GAMMAS = range(45000, 46000)
_GAMMA_COMMENTS = (b"image_gamma=", b"display_gamma=")


def interpreted(small: Mapping[bytes, bytes], header: Header, job: Job) -> tuple[Header, srgb.Conversion | None]:
    """Return the header with the gamma that is true of the pixels once they are converted, and the conversion."""
    space: srgb.Space = "grey" if header.layout.color == "grey" else "rgb"
    gamma = int.from_bytes(small.get(b"gAMA", b"")[:4])
    conversion = None
    for kind in filter(small.__contains__, (b"cICP", b"iCCP", b"sRGB", b"cHRM")):
        try:
            conversion = _conversion(kind, small[kind], gamma, space, job)
        except ValueError as why:
            job.warn(Notice.METADATA_DROPPED, f"{kind.decode()}: {why}")
        else:
            gamma = gamma if kind == b"cHRM" else 0
            break
    comments = header.comments
    if conversion:
        comments = tuple(comment for comment in comments if not comment.startswith(_GAMMA_COMMENTS))
    elif gamma and gamma not in _USUAL_GAMMAS and not header.gamma:
        comments += (b"image_gamma=%g" % (gamma / UNIT),)
    return replace(header, comments=comments), conversion


def _conversion(kind: bytes, data: bytes, gamma: int, space: srgb.Space, job: Job) -> srgb.Conversion | None:
    if kind == b"sRGB":
        return None
    if kind == b"iCCP":
        profile = Room("color profile", job.limits.max_metadata_bytes).inflate(data.partition(b"\0")[2][1:])
        return srgb.parse_profile(profile or b"", space)
    if len(data) != (_CICP if kind == b"cICP" else _CHRM).size:
        raise ValueError(f"the chunk cannot have {len(data):,} bytes")
    if kind == b"cICP":
        primaries, transfer, matrix, full_range = _CICP.unpack(data)
        if matrix:
            raise ValueError(f"matrix {matrix} is not for RGB")
        return srgb.from_code_points(primaries, transfer, space, bool(full_range))
    values = [value / UNIT for value in _CHRM.unpack(data)]
    return srgb.from_primaries(Primaries(*zip(values[::2], values[1::2], strict=True)), gamma / UNIT, space)
