"""The limits that the environment sets."""

import os

from paleopix.codecs import Limits

_PREFIX = "PALEOPIX_"


def limits() -> Limits:
    if not any(name.upper().startswith(_PREFIX) for name in os.environ):
        return Limits()
    from ..settings import from_environment  # pydantic takes longer to load than an icon to convert

    return from_environment().limits()


def caps_folders() -> bool:
    """The default cap on a batch's files is for strangers' archives, and not for one's own disk."""
    return any(name.upper() == f"{_PREFIX}MAX_BATCH_FILES" and value for name, value in os.environ.items())
