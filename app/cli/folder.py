"""The folder that a batch fills, where an earlier run of it may have left its work."""

import errno
import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from paleopix.codecs.batch import GALLERY, GALLERY_PAGE, MANIFEST, Outcome, Task, manifest, reports, sha256
from paleopix.codecs.pipeline import Job, Source, remove_dead_drafts, target_of, write_atomically

from . import outputs
from .exits import name_as_text, say
from .inputs import OWN_PREFIX, Found, is_folder

# Where outputs lie among the inputs, this lists them until the manifest does: even a killed run's are then known.
# Each line has a name and a sha256, so that an edited output, or another file of that name, is not taken for ours.
_CLAIMS = f"{OWN_PREFIX}outputs"


@dataclass(frozen=True)
class _Earlier:
    """What an earlier run's manifest says."""

    to: str = ""  # "" if there is none
    interrupted: bool = True
    inputs: set[str] = field(default_factory=set)
    outputs: dict[str, tuple[str, str]] = field(default_factory=dict)  # each one's input, and its own sha256
    pages: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def read(path: Path) -> "_Earlier":
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            said = json.loads(path.read_bytes() if path.is_file() else b"")
            rows = said["files"]
            made = {str(row["output"]): (str(row["input"]), row["output_sha256"]) for row in rows if row["output"]}
            if "converted" in said["counts"]:
                inputs, pages = {row["input"] for row in rows}, dict(said.get("pages", {}))
                return _Earlier(said["to"], said.get("interrupted", False), inputs, made, pages)
        return _Earlier()


class OutputFolder:
    def __init__(self, path: Path, arguments: Sequence[str], force: bool, job: Job) -> None:
        self.path, self._force, self._job = path, force, job
        self._earlier = _Earlier.read(path / MANIFEST)
        self._root = os.path.join(os.path.realpath(path), "")
        self._files = [argument for argument in arguments if not is_folder(argument)]
        self._folders = [os.path.join(os.path.realpath(argument), "") for argument in filter(is_folder, arguments)]
        self._overlaps = any(self._root.startswith(top) or top.startswith(self._root) for top in self._folders)
        self._claims = _read_claims(path / _CLAIMS)
        self._originals = outputs.Originals(self._files)

    def inputs_among(self, found: Sequence[Found]) -> list[Found]:
        """Leave out earlier outputs. A folder of its own within an input is not read, but is guarded like the rest."""
        names = {file.member.name for file in found}
        named_within = tuple(top for top in self._folders if top.startswith(self._root))
        inputs, originals = [], list(self._files)
        for file in found:
            is_inside = file.path.startswith(self._root)
            is_set_aside = is_inside and not file.path.startswith(named_within)
            if not (is_inside and self._is_output(file, is_set_aside, names)):
                originals.append(file.path)
                if not is_set_aside:
                    inputs.append(file)
        self._originals = outputs.Originals(originals)
        return inputs

    def begin(self, tasks: Sequence[Task]) -> None:
        """Refuse now what would be refused at the end."""
        planned = {task.output for task in tasks}
        pages = [MANIFEST, GALLERY_PAGE] if self._job.options.get(GALLERY) else [MANIFEST]
        for name in pages:
            self._originals.refuse(self.path / name)
        if not self._force and os.path.lexists(self.path / MANIFEST):
            others = [
                name for name in self._earlier.outputs if name not in planned and os.path.lexists(self.path / name)
            ]
            if others or not self._earlier.to:
                why = f"it lists {others[0]}, which this run would not make" if others else "it is no batch's manifest"
                raise FileExistsError(errno.EEXIST, why, str(self.path / MANIFEST))
        _make_folder(self.path)
        if self._overlaps:
            for name, (_, digest) in self._earlier.outputs.items():  # an interruption may replace their manifest
                if name in planned and self.path / name not in self._originals:
                    self._claims.setdefault(name, set()).add(digest)
            self._keep_claims(self._claims)

    def deliver(self, name: str, data: Source) -> None:
        path = self.path / name
        if not os.path.isdir(path.parent):
            _make_folder(path.parent)
        self._write(name, data, self._force)

    def finish(self, tasks: Sequence[Task], outcomes: Sequence[Outcome]) -> None:
        """There are fewer outcomes than tasks after an interruption."""
        for folder in {"", *(task.output.rpartition("/")[0] for task in tasks)}:
            remove_dead_drafts(self.path / folder)
        interrupted = len(outcomes) < len(tasks)
        any_refused = any(outcome.error and outcome.error.get("exists") for outcome in outcomes)
        if not (self._force or self._earlier.interrupted) and (interrupted or any_refused):
            say(f"{self.path / MANIFEST} is left as the earlier run wrote it")
        elif interrupted:
            self._write_manifest(manifest(outcomes, self._job, self._earlier.pages, interrupted=True))
        else:
            written = reports(outcomes, self._job)
            self._write_reports(written)
            recorded = {*written, *(outcome.output for outcome in outcomes)}
            rest = {name: said for name, said in _read_claims(self.path / _CLAIMS).items() if name not in recorded}
            self._keep_claims({name: said for name, said in rest.items() if _digest(self.path / name) in said})

    def _is_output(self, file: Found, is_set_aside: bool, names: set[str]) -> bool:
        name, earlier = name_as_text(file.path.removeprefix(self._root)), self._earlier
        if (name == MANIFEST and earlier.to) or self._is_unedited_page(name):
            return True
        if name in self._claims and (is_set_aside or _digest(file.path) in self._claims[name]):
            return True
        if name not in earlier.outputs:
            return False
        # Beside the inputs, a file that was edited, or whose input has gone, may be somebody's only copy.
        made_from, digest = earlier.outputs[name]
        is_this_batch_s = earlier.to == target_of(self._job.options).name and made_from in names
        may_be_ours = is_this_batch_s and file.member.name not in earlier.inputs
        return is_set_aside or (may_be_ours and _digest(file.path) == digest)

    def _is_unedited_page(self, name: str) -> bool:
        return name in self._earlier.pages and _digest(self.path / name) == self._earlier.pages[name]

    def _write_reports(self, written: Mapping[str, bytes]) -> None:
        """The manifest comes last, since it vouches for the earlier pages until they are replaced."""
        try:
            for name in written.keys() - {MANIFEST}:
                self._write(name, Source.of(written[name]), self._force or self._is_unedited_page(name))
        finally:
            self._write_manifest(written[MANIFEST])

    def _write_manifest(self, content: bytes) -> None:
        outputs.write(self.path / MANIFEST, Source.of(content), self._originals, self._force or bool(self._earlier.to))

    def _write(self, name: str, data: Source, may_replace: bool) -> None:
        if self._overlaps and self.path / name not in self._originals:
            with open(self.path / _CLAIMS, "ab") as file:  # in one write, since other processes append too
                file.write(_claim(name, sha256(data)))
        outputs.write(self.path / name, data, self._originals, may_replace)

    def _keep_claims(self, claims: Mapping[str, set[str]]) -> None:
        if lines := sorted(_claim(name, digest) for name, digests in claims.items() for digest in digests):
            write_atomically(self.path / _CLAIMS, lines, overwrite=True)
        else:
            (self.path / _CLAIMS).unlink(missing_ok=True)


def _claim(name: str, digest: str) -> bytes:
    return f"{json.dumps([name, digest])}\n".encode()


def _read_claims(path: Path) -> dict[str, set[str]]:
    claims: dict[str, set[str]] = {}
    with suppress(OSError), path.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError):  # a full disk may have cut it
                name, digest = json.loads(line)
                claims.setdefault(name, set()).add(digest)
    return claims


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:  # which --force would not mend
        raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), error.filename) from None


def _digest(path: str | Path) -> str | None:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return None
