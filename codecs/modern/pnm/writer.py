"""Writes raw PBM, PGM or PPM."""

import numpy as np

from ...core.job import Job
from ...core.model import Picture
from ...core.spool import Spool
from ...pixels.alpha import flattened
from ...pixels.color import without_palette


def write(picture: Picture, sink: Spool, job: Job) -> None:
    picture = without_palette(flattened(picture, job))
    header, bilevel = picture.header, picture.layout.depth == 1
    comments = b"".join(b"# %s\n" % line for comment in header.comments for line in comment.splitlines())
    kind = 4 if bilevel else 5 if picture.layout.color == "grey" else 6
    sink.write(b"P%d\n%s%d %d\n%s" % (kind, comments, header.width, header.height, b"" if bilevel else b"255\n"))
    for band in picture.bands():
        sink.write(np.packbits(band[:, :, 0] == 0, axis=1) if bilevel else band)
