"""Calls of the library that mypy must accept, and calls that it must refuse."""

import subprocess
import sys

RIGHT = [
    'codecs.open("a", from_="rle", frame="all", salvage=True)',
    'codecs.convert("a", "b", resize=(4, 4), fit="cover", crop="0,0,1,1", quality=None)',
    'codecs.save([Image.new("L", (1, 1))], "b", origin=(1, 2), resolution=72, comments=["a"], delay=5)',
    'codecs.RowWriter("b", 1, 1, type="dump", comments="a")',
]
WRONG = [
    'codecs.open("a", zoom=2)',
    'codecs.convert("a", "b", qualty=9)',
    'codecs.convert("a", "b", fit="crop")',
    'codecs.convert("a", "b", origin=(1, 2))',
    'codecs.save(Image.new("L", (1, 1)), "b", dither="yes")',
]


def check_typed_calls(folder, *flags):
    lines = ["from PIL import Image", "from paleopix import codecs", *RIGHT, *WRONG]
    (folder / "caller.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", *flags, "caller.py"]
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    assert {lines[int(line.split(":")[1]) - 1] for line in said.splitlines() if ": error:" in line} == set(WRONG), said
