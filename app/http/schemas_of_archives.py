"""The JSON of a stored archive: these fields, and those of a scan, whose rows also have `traits`."""

from datetime import datetime

from typing_extensions import TypedDict


class ArchiveLinks(TypedDict):
    archive: str
    batch: str


class ArchiveHead(TypedDict):
    id: str
    name: str
    expires_at: datetime
    links: ArchiveLinks
