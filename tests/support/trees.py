"""Folders of files, and the command line that works on them."""

import json
import subprocess
from pathlib import Path

from .server import PALEOPIX


def paleopix(line, stdin=b""):
    return subprocess.run([PALEOPIX, *line.split()], input=stdin, capture_output=True, timeout=100)


def plant(folder, files):
    for name, data in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(data)


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def manifest_in(folder):
    return json.loads(Path(folder, "manifest.json").read_text())
