"""Everything that the codec layer raises on purpose.

PaleopixError
├── BadOption       bad-request      an option or its value is wrong
├── UnknownFormat   unknown-format   the bytes are no picture that we know
├── Damaged         damaged          the file breaks its format's rules, or is cut
├── Unsupported     unsupported      the file is sound, but we cannot read it, or the target cannot hold it
├── Lossy           lossy            `strict` is on and the conversion would lose something
├── LimitExceeded   limit-exceeded   a size is over one of the `Limits`
├── BatchFailed     batch-failed     some pictures of a batch could not be converted
└── TimedOut        timeout          the host's deadline passed; only a host raises it
"""

import errno
from typing import cast

from .hints import as_keywords
from .model import readable
from .schemas import Fault


class PaleopixError(Exception):
    """`code` is stable, `detail` is for people, and `facts` repeats the detail's values for programs.

    `message` is the detail as it was written, with options spelled as in a query. Build other messages from that.
    """

    code: str

    def __init__(self, detail: str, **facts: object) -> None:
        super().__init__(detail)
        self.message = detail
        self.facts = facts

    @property
    def detail(self) -> str:
        return as_keywords(self.message)

    def __reduce__(self) -> tuple[object, ...]:
        """So that it can cross from another process, whatever its class's arguments."""
        return Exception.__new__, (type(self), self.message), self.__dict__

    def __str__(self) -> str:
        return self.detail

    def describe(self) -> Fault:
        """As the service and the manifest give it."""
        return cast(Fault, {"code": self.code, "detail": self.message, **self.facts})


class BadOption(PaleopixError):
    code = "bad-request"


class UnknownFormat(PaleopixError):
    code = "unknown-format"


class Damaged(PaleopixError):
    code = "damaged"

    def __init__(self, format: str, cause: str, offset: int) -> None:
        self.summary = f"{format}: {cause} (byte {offset:,})"
        super().__init__(f"{self.summary}; salvage=true keeps any rows that can be read", format=format, offset=offset)

    def beyond_salvage(self) -> "Damaged":
        self.message = f"{self.summary}; no rows could be salvaged"
        return self


class Unsupported(PaleopixError):
    code = "unsupported"

    def __init__(self, format: str, cause: str) -> None:
        super().__init__(f"{format}: {cause}", format=format)


class NotForTarget(Unsupported):
    """The target is for another kind of file, as BDF is for fonts. A batch skips such a file."""


class Lossy(PaleopixError):
    code = "lossy"


class LimitExceeded(PaleopixError):
    code = "limit-exceeded"

    def __init__(self, what: str, value: int, limit: int, name: str) -> None:
        setting = f"PALEOPIX_{name.upper()}"
        detail = f"{what}: {value:,} is over the limit of {limit:,}; {setting} raises it"
        super().__init__(detail, value=value, limit=limit, setting=setting)


class BatchFailed(PaleopixError):
    code = "batch-failed"


class TimedOut(PaleopixError):
    code = "timeout"


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def quoted(value: bytes | str, most: int = 40) -> str:
    """Show a stranger's value in a message: short, and with nothing unprintable."""
    text = readable(value) if isinstance(value, bytes) else value
    return repr(text[:most]) + ("..." if len(text) > most else "")
