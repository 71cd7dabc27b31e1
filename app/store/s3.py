"""An S3 client, and its failures as problems that hold no secret."""

import atexit
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import anyio
from obstore.exceptions import BaseError
from obstore.store import S3Store

from ..errors import Problem
from ..settings import BadSetting
from .interface import too_slow
from .layout import no_record, no_such_upload

if TYPE_CHECKING:
    from obstore.store import ClientConfig

_S3_CODE = re.compile(r"<Code>(\w+)</Code>")
_STATUS = re.compile(r"status code: (\d{3})")

# obstore's thread is still in Python just after it has handed over a result, and aborts a process that exits then.
atexit.register(time.sleep, 0.25)


def connect(url: str) -> S3Store:
    """The endpoint, the region and the keys come from AWS_* variables."""
    # obstore's own time-out would count a slow client's download against the bucket. `asking` has ours.
    options: ClientConfig = {"timeout": timedelta(days=365)}
    # Once it is given any of these options, it takes none from the environment.
    options["allow_http"] = os.environ.get("AWS_ALLOW_HTTP", "").lower() in ("true", "1", "yes", "on")
    try:
        if bundle := os.environ.get("AWS_CA_BUNDLE"):
            options["root_certificate"] = Path(bundle).read_bytes()
        return S3Store.from_url(url, client_options=options, retry_config={"max_retries": 3})
    except OSError as error:
        raise BadSetting(f"AWS_CA_BUNDLE cannot be read: {error}") from None
    except (BaseError, ValueError):
        raise BadSetting(f"{url!r} cannot be used: an AWS_* variable has a bad value, or only one key is set") from None


@contextmanager
def asking(seconds: float) -> Iterator[None]:
    """obstore's messages quote ids, and the bucket's replies may quote keys, so neither is passed on."""
    try:
        with anyio.fail_after(seconds):
            yield
    except TimeoutError:
        raise too_slow() from None
    except (BaseError, FileNotFoundError) as error:
        cause = _cause(str(error))
        if isinstance(error, FileNotFoundError) and cause in ("NoSuchKey", "HTTP 404"):
            raise no_such_upload() from None
        if cause == "InvalidRange":  # an empty object has no first byte
            raise no_record() from None
        raise Problem("store-unavailable", f"the upload store failed: {cause}") from None


def _cause(message: str) -> str:
    if code := _S3_CODE.search(message):
        return code[1]
    if status := _STATUS.search(message):
        return f"HTTP {status[1]}"
    if "BadScheme" in message:
        return "an http:// endpoint needs AWS_ALLOW_HTTP=true"
    return "it cannot be reached, or it broke off"
