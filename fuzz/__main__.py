"""Builds the kernels under AddressSanitizer, with clang, and fuzzes each target."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import atheris

from .targets import TARGETS

FOLDER = Path("build/fuzz").resolve()


def build() -> None:
    flags = {"CC": "clang", "LDSHARED": "clang -shared", "CFLAGS": "-fsanitize=address,fuzzer-no-link"}
    places = ["--build-lib", FOLDER / "lib", "--build-temp", FOLDER / "objects"]
    subprocess.run([sys.executable, "setup.py", "--quiet", "build", *places], env=os.environ | flags, check=True)


def fuzz(name: str, seconds: int) -> bool:
    sanitized = {
        "LD_PRELOAD": str(Path(atheris.path()) / "asan_with_fuzzer.so"),
        "ASAN_OPTIONS": "detect_leaks=0",  # Python frees little at exit
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(FOLDER / "lib"),
    }
    log = FOLDER / f"{name}.log"
    with log.open("wb") as file:
        command = [sys.executable, "-m", "fuzz.one", name, str(seconds), FOLDER]
        subprocess.run(command, env=os.environ | sanitized, stdout=file, stderr=file)
    done = re.search(r"Done \d+ runs in \d+ second", log.read_text(errors="replace"))
    findings = sorted(path.name for path in (FOLDER / "findings").glob(f"{name}-[A-Z]*") if path.suffix != ".txt")
    print(f"{name}: {done[0] + 's' if done else f'stopped early; see {log}'}", *findings, flush=True)
    return bool(done and not findings)


def main() -> None:
    parser = argparse.ArgumentParser("make fuzz ARGS=", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"any of {', '.join(TARGETS)}; by default, all")
    parser.add_argument("--seconds", type=int, default=300, help="for each target")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    build()
    shutil.rmtree(FOLDER / "findings", ignore_errors=True)
    (FOLDER / "findings").mkdir()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        clean = list(pool.map(lambda name: fuzz(name, arguments.seconds), arguments.targets or TARGETS))
    sys.exit(0 if all(clean) else f"the inputs that failed are in {FOLDER / 'findings'}")


if __name__ == "__main__":
    main()
