"""The errors that only the service can have."""

import traceback

from paleopix.codecs import PaleopixError
from paleopix.codecs.pipeline import is_disk_full


class Problem(PaleopixError):
    def __init__(self, code: str, detail: str, **facts: object) -> None:
        super().__init__(detail, **facts)
        self.code = code


class InternalError(PaleopixError):
    """`cause` is for the log, and never for the client."""

    code = "internal-error"

    def __init__(self, cause: str) -> None:
        super().__init__("the server failed; its log has the cause, under this request's id")
        self.cause = cause


def as_problem(error: Exception) -> PaleopixError:
    if isinstance(error, PaleopixError):
        return error
    if is_disk_full(error):
        return Problem("storage-full", "the server's disk is full; try again later")
    if isinstance(error, MemoryError):
        return Problem("limit-exceeded", "the server lacks the memory for this")
    return InternalError("".join(traceback.format_exception(error)))
