"""Copies uploads from one store to another, with their ids and expiry."""

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InternalError, Problem
from ..jobs.spooling import SpoolFolder, free_spool_space, server_folder
from .interface import Store
from .layout import Upload


@dataclass
class Tally:
    copied: int = 0
    present: int = 0  # in the target already
    gone: int = 0  # expired or deleted
    damaged: int = 0


async def copy_store(origin: Store, target: Store, on_damage: Callable[[str], None]) -> Tally:
    """The origin keeps its uploads. What the target has is skipped, so a copy that was cut short can be repeated."""
    tally, ids = Tally(), await origin.ids()
    await target.check()
    with server_folder() as spool_root:
        folder = SpoolFolder(spool_root, free_spool_space())
        for id in ids:
            try:
                upload = await origin.find(id)
                if await _holds(target, upload):
                    tally.present += 1
                    continue
                async with origin.fetch(upload, folder) as source:
                    await target.write(upload, [source])
                tally.copied += 1
            except InternalError:
                on_damage(id)
                tally.damaged += 1
            except Problem as problem:
                if problem.code != "not-found":
                    raise
                tally.gone += 1
    return tally


async def _holds(store: Store, upload: Upload) -> bool:
    try:
        return await store.find(upload.id) == upload
    except InternalError:
        return False
    except Problem as problem:
        if problem.code != "not-found":
            raise
        return False
