"""`paleopix store`: commands for the service's uploads."""

from pathlib import Path

import click

from .exits import Exit, say


@click.group()
def store() -> None:
    """Look after the service's uploads."""


@store.command()
@click.argument("origin", metavar="FROM")
@click.argument("target", metavar="TO")
def copy(origin: str, target: str) -> Exit:
    """Copy the uploads that TO lacks, with their ids and expiry.

    Each is a folder, as in PALEOPIX_DATA_DIR, or s3://bucket/prefix. FROM keeps its uploads too.

    Exit codes: 0 done, 2 a bad place or setting, 3 a store failed or is full, or an upload is damaged.
    """
    # The other commands start faster without these.
    import asyncio

    from ..errors import Problem
    from ..settings import from_environment
    from ..store import open_store
    from ..store.copying import copy_store

    settings = from_environment()
    stores = open_store(_place(origin, "FROM"), settings), open_store(_place(target, "TO"), settings)
    try:
        tally = asyncio.run(copy_store(*stores, lambda id: say(f"{id} has no record, and was not copied")))
    except Problem as problem:
        say(f"{problem.message}; run this again to copy the rest")
        return Exit.FILE
    print(f"{tally.copied:,} copied, {tally.present:,} already there, {tally.gone:,} expired or deleted")
    return Exit.FILE if tally.damaged else Exit.OK


def _place(text: str, argument: str) -> Path | str:
    from ..settings import check_bucket_url

    try:
        return check_bucket_url(text) if "://" in text else Path(text)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=argument) from None
