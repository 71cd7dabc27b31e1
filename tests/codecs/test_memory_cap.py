import io
import json
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from paleopix.codecs import LimitExceeded
from paleopix.codecs.pipeline import Allowance, Job, Source, conversion_options, convert, open_files
from tests.support import building as b
from tests.support.pictures import converted, noise, saved

STEP_KIB = 4096


def by_pillow(format, side, mode="RGB", **settings):
    ramp = np.add.outer(np.arange(side), np.arange(side)).astype(np.uint8)
    image = Image.fromarray(np.dstack([ramp, ramp.T[::-1], ramp // 3])).convert(mode)
    image.save(file := io.BytesIO(), format, **settings)
    return file.getvalue()


def tiled_tiff(side, tile):
    """Grey pixels in one PackBits tile, of which only the first rows are there if it is too large to make."""
    data = b"\x81\x07" * (tile * tile // 128 if tile <= 8192 else 8)
    tags = {256: side, 257: side, 258: 8, 259: 32773, 262: 1, 322: tile, 323: tile, 324: 122, 325: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    return b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + data


def progressive():
    return by_pillow("JPEG", 2400, progressive=True, subsampling=0)


CASES = {
    "progressive jpeg": (progressive, {"to": "pnm"}),
    "progressive jpeg, salvaged": (progressive, {"to": "pnm", "salvage": True}),
    "cut jpeg": (lambda: by_pillow("JPEG", 1500)[:-9000], {"to": "pnm"}),
    "lossless webp": (lambda: by_pillow("WEBP", 2000, lossless=True, method=0, quality=0), {"to": "pnm"}),
    "tiff tile": (lambda: tiled_tiff(16, 6400), {"to": "pnm", "salvage": True}),
    "tiff of jpeg": (lambda: by_pillow("TIFF", 2000, "YCbCr", compression="jpeg", strip_size=1 << 30), {"to": "pnm"}),
    "to lossless webp": (lambda: by_pillow("PPM", 2100), {"to": "webp"}),
    "to tiff": (lambda: saved(noise(2000, 2000), "pnm"), {"to": "tiff"}),
    "to png, with threads": (lambda: b.gzipped(by_pillow("PPM", 1000)), {"to": "png"}),
    "to small png": (lambda: by_pillow("PNG", 200), {"to": "png", "effort": "small"}),
}


def sweep(path, options, step=STEP_KIB):
    command = [sys.executable, "-P", Path(__file__).with_name("capped.py"), path, str(step), json.dumps(options)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.skipif(sys.platform != "linux", reason="RLIMIT_DATA covers mappings only on Linux")
@pytest.mark.parametrize("case", CASES)
def test_under_any_cap_the_result_is_the_same_or_a_memory_error(tmp_path, case):
    make, options = CASES[case]
    (path := tmp_path / "input").write_bytes(make())
    endings = sweep(path, options)
    assert endings["uncapped"].startswith("Damaged") if case == "cut jpeg" else endings["uncapped"].endswith("}")
    assert set(endings["capped"]) == {"MemoryError", endings["uncapped"]}


def test_a_huge_tile_is_refused_by_its_size():
    assert converted(tiled_tiff(16, 128), to="pnm")[0].endswith(b"\7" * 256)
    with pytest.raises(LimitExceeded, match=r"46000×46000 tile.*max_buffered_pixels"):
        converted(tiled_tiff(16, 46000))


@pytest.mark.parametrize(("options", "bytes_a_pixel"), [({}, 32), ({"quality": "80"}, 16)])
def test_the_host_is_told_what_webp_will_take(options, bytes_a_pixel):
    told = []
    with Job(conversion_options({"to": "webp", **options}), allowance=Allowance(reserve_memory=told.append)) as job:
        convert(open_files([Source.of(b.utah((100, 100), 3))], job), job)
    assert max(told) == bytes_a_pixel * 100 * 100
