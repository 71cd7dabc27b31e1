"""Checks that an sdist holds every source file, and a wheel every file that is used at run time."""

import re
import sys
import tarfile
import zipfile
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
BUILT = {".pyc", ".so"}
ONLY_FOR_COMPILING = {".pxd", ".pxi", ".h"}


def sources():
    found = (path for top in ("app", "codecs", "examples") for path in (CHECKOUT / top).rglob("*"))
    return {
        path.relative_to(CHECKOUT)
        for path in found
        if path.is_file() and path.suffix not in BUILT and not path.name.startswith(".")
    }


def missing_from_sdist(sdist):
    with tarfile.open(sdist) as archive:
        return sources() - {Path(name.partition("/")[2]) for name in archive.getnames()}


def missing_from_wheel(wheel):
    """A kernel counts as there once it is compiled."""
    with zipfile.ZipFile(wheel) as archive:
        names = [name.removeprefix("paleopix/") for name in archive.namelist() if not name.endswith(".pyx")]
    held = {Path(re.sub(r"\.[^./]+\.so$", ".pyx", name)) for name in names}
    return {path for path in sources() - held if path.suffix not in ONLY_FOR_COMPILING}


if __name__ == "__main__":
    for package in sys.argv[1:]:
        if missing := (missing_from_wheel if package.endswith(".whl") else missing_from_sdist)(package):
            sys.exit(f"{package} lacks {', '.join(sorted(map(str, missing)))}")
        print(f"{Path(package).name} is whole")
