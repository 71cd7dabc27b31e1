"""The JSON that only the service has. The routes build these, and the API's description is made from them."""

from datetime import datetime
from typing import NotRequired

from typing_extensions import TypedDict

from paleopix.codecs.batch import ManifestRow
from paleopix.codecs.pipeline import Abilities, Fault, Info, OptionInfo

from ..jobs.archives import ArchiveSurvey


class Problem(Fault):
    """An error, as RFC 9457 has it. `code` is stable, and `request_id` finds the line in the server's log.

    The optional fields of `Fault` mean the same here. A failed batch has its `files`, or the `patterns` that matched
    nothing. `missing` has the places, in a list of ids, of those that are gone. A wrong method has those to `allow`.
    """

    type: str
    title: str
    status: int
    request_id: NotRequired[str]
    files: NotRequired[list[ManifestRow]]
    patterns: NotRequired[list[str]]
    missing: NotRequired[list[int]]
    allow: NotRequired[str]


class UploadLinks(TypedDict):
    upload: str
    convert: str
    preview: str
    info: str


class Upload(TypedDict):
    """A stored picture. Its id is its only key."""

    id: str
    expires_at: datetime
    info: Info
    links: UploadLinks


class ArchiveLinks(TypedDict):
    archive: str
    batch: str


class ArchiveHead(TypedDict):
    id: str
    name: str
    expires_at: datetime
    links: ArchiveLinks


class Archive(ArchiveHead, ArchiveSurvey):
    """A stored archive. A file's number is its place in `files`, from 0."""


class Formats(Abilities):
    """The formats, the options that suit any of them, those of batches, the warnings and the limits."""

    batch_options: list[OptionInfo]


class Health(TypedDict):
    status: str
