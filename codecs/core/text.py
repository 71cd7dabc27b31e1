"""Text as editors save it."""

import codecs

_MARKS = ((codecs.BOM_UTF8, "latin-1"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be"))


class TypedText:
    """A file that is ASCII where it matters, with or without a byte-order mark, in bytes or in UTF-16."""

    def __init__(self, data: bytes) -> None:
        self._mark, self._encoding = next((pair for pair in _MARKS if data.startswith(pair[0])), (b"", "latin-1"))
        if not self._mark and len(start := data[:8]) == 8:
            if all(start[::2]) and not any(start[1::2]):
                self._encoding = "utf-16-le"
            elif all(start[1::2]) and not any(start[::2]):
                self._encoding = "utf-16-be"
        self.text = data[len(self._mark) :].decode(self._encoding, "replace")

    def byte_offset(self, index: int) -> int:
        return len(self._mark) + len(self.text[:index].encode(self._encoding))

    def as_bytes(self, part: str | None = None) -> bytes:
        """The text, or a part of it, as a plain editor would have saved it."""
        return (part or self.text).encode("latin-1" if self._encoding == "latin-1" else "utf-8")
