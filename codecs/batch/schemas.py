"""The JSON of batches and scans."""

from typing import Literal

from typing_extensions import TypeAliasType, TypedDict

from ..core.schemas import Fault, FormatName, WarningCode, WarningDetails

BatchStatus = TypeAliasType("BatchStatus", Literal["converted", "skipped", "failed"])
ScanStatus = TypeAliasType("ScanStatus", Literal["picture", "suspect", "other"])


class ManifestRow(TypedDict):
    """What became of one input. The files of a set have a row each, with the same output."""

    input: str
    status: BatchStatus
    format: str | None
    output: str | None
    input_sha256: str | None
    output_sha256: str | None
    warnings: list[WarningCode]
    warning_details: WarningDetails
    error: Fault | None


class BatchCounts(TypedDict):
    converted: int
    skipped: int
    failed: int


class Manifest(TypedDict):
    """manifest.json, in a batch's ZIP. `warnings` are about the archive itself. `pages` has the gallery's sha256."""

    to: FormatName
    counts: BatchCounts
    warnings: WarningDetails
    interrupted: bool
    pages: dict[str, str]
    files: list[ManifestRow]


class ScannedFile(TypedDict):
    """A file, or a set of files that make one picture. The size is its first frame's.

    A `suspect` cannot be read, but looks as if it were meant to be a picture.
    """

    input: str
    other_inputs: list[str]
    status: ScanStatus
    format: str | None
    width: int | None
    height: int | None
    frames: int | None
    bytes: int
    warnings: list[WarningCode]
    warning_details: WarningDetails
    error: Fault | None


class ScanCounts(TypedDict):
    picture: int
    suspect: int
    other: int


class Survey(TypedDict):
    """What a scan found. `warnings` are about the archive itself."""

    counts: ScanCounts
    warnings: WarningDetails
    files: list[ScannedFile]
