"""Fuzzes one target: `python -m fuzz.one TARGET SECONDS FOLDER`. `python -m fuzz` sets up the sanitizer for it."""

import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["paleopix"], enable_loader_override=False):
    import paleopix.codecs
    from paleopix.app.process import prepare_process

    from .targets import TARGETS


def main(name: str, seconds: str, folder: Path) -> None:
    assert Path(paleopix.codecs.__file__).is_relative_to(folder), "these are not the sanitized kernels"
    prepare_process()
    target, inputs, findings = TARGETS[name], folder / "inputs" / name, folder / "findings"
    inputs.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (inputs / f"seed-{number}").write_bytes(seed)

    def run(data: bytes) -> None:
        """A Python error does not end the run. The smallest input is kept for each place that raises one."""
        try:
            target.run(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = f"{name}-{type(error).__name__}-{Path(frames[-1].filename).stem}-{frames[-1].lineno}"
            if not (findings / place).exists() or len(data) < (findings / place).stat().st_size:
                (findings / place).write_bytes(data)
                (findings / f"{place}.txt").write_text(traceback.format_exc())

    flags = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=6000", f"-artifact_prefix={findings}/{name}-"]
    atheris.Setup([sys.argv[0], str(inputs), *flags], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
