"""`paleopix info` and `paleopix formats`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from paleopix.codecs import Limits, PaleopixError
from paleopix.codecs.pipeline import FORMATS, Job, Options, as_flags, describe_file, gather, open_files

from .exits import Exit, printable, report
from .inputs import member_of, source_of


def show_info(inputs: Sequence[str], options: Options, limits: Limits, as_json: bool) -> Exit:
    worst = Exit.OK
    for arguments in _by_picture(inputs, limits):
        with Job(options, limits) as job:
            try:
                info = describe_file(open_files([source_of(argument, job) for argument in arguments], job), job)
            except (PaleopixError, OSError) as error:
                worst = max(worst, report(error, f"{arguments[0]}: "))
                continue
        if as_json:
            print(json.dumps({"input": arguments[0], **info}))
        else:
            print("\n".join(map(printable, _lines(arguments[0], info))))
    return worst


def _by_picture(inputs: Sequence[str], limits: Limits) -> Iterator[list[str]]:
    with Job(limits=limits) as job:
        gathered = gather([member_of(argument) for argument in inputs], job)
    sets = [found.parts.values() for _, found in gathered if found.is_sure]
    together = {part.name: [file.name for file in parts] for parts in sets for part in parts}
    for argument in inputs:
        if (arguments := together.get(argument, [argument]))[0] == argument:
            yield arguments


def _lines(name: str, info: Mapping[str, Any]) -> Iterator[str]:
    yield f"{name}: {' in '.join([info['format'], *reversed(info['wrappers'])])}"
    if info["loop"] is not None:
        yield f"  loop: {info['loop'] or 'for ever'}"
    for number, frame in enumerate(info["frames"]):
        colors = f"palette of {len(frame['palette'])}" if frame["palette"] else f"{frame['depth']}-bit {frame['color']}"
        alpha = f", {frame['alpha']} alpha" if frame["alpha"] else ""
        delay = "" if frame["delay"] is None else f", {frame['delay']} ms"
        yield f"  frame {number}: {frame['width']}×{frame['height']} at {frame['origin']}, {colors}{alpha}{delay}"
        told: set[str] = set()
        for key, value in frame["metadata"].items():
            if isinstance(value, dict):  # its tables, such as a font's glyphs, are for --json
                figures = [f"{name} {figure}" for name, figure in value.items() if isinstance(figure, int | float)]
                if fresh := [figure for figure in figures if figure not in told]:
                    yield f"    {key}: {', '.join(fresh)}"
                told.update(figures)
            elif key == "comments":
                yield from (f"    comment: {comment}" for comment in value)
            elif key != "attributes" and not key.endswith("base64") and value not in (None, ""):
                yield f"    {key}: {value}"
    for code, detail in info["warning_details"].items():
        yield f"  warning: {code}: {as_flags(detail)}"


def show_formats() -> None:
    from rich.console import Console
    from rich.table import Table

    table = Table("name", "format", "extensions", "write options", box=None, pad_edge=False)
    for format in FORMATS:
        options = " ".join(f"--{option.name}" for option in format.options)
        table.add_row(format.name, format.title, " ".join(format.extensions), options)
    Console().print(table)
