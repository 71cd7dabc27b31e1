"""multipart/form-data. All the files go into one spool, so that thousands of parts take one descriptor."""

import re
from urllib.parse import unquote_to_bytes

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from paleopix.codecs import BadOption, Limits
from paleopix.codecs.pipeline import Source, Spool, quoted, readable

from ..jobs.tasks import NAME_ESCAPES

FILE_PART = b"file"

_MOST_FIELDS, _LONGEST_FIELD, _LONGEST_NAME = 64, 1024, 1024
_EXACT_NAME = re.compile(r"""(?:[^"]|"(?:[^"\\]|\\.)*+")*?;\s*filename\*\s*=\s*"?([\w-]*)'[\w-]*'([^\s;"]+)""", re.I)


def name_in(disposition: str | None) -> str:
    """The name in a Content-Disposition header, given as Latin-1. `filename*` is the exact one, where there is one."""
    if exact := _EXACT_NAME.match(disposition or ""):
        encoded = unquote_to_bytes(exact[2].encode("latin-1"))[:_LONGEST_NAME]
        return encoded.decode("latin-1") if exact[1].lower() == "iso-8859-1" else readable(encoded)
    name = readable(parse_options_header(disposition)[1].get(b"filename", b"")[:_LONGEST_NAME])
    for letter, escape in NAME_ESCAPES.items():
        name = name.replace(escape, letter)
    return name


class Form:
    def __init__(self, boundary: bytes, spool: Spool, limits: Limits) -> None:
        self._spool, self._limits = spool, limits
        self._files: list[tuple[str, int]] = []  # each name, and where its bytes start
        self._fields: list[tuple[str, bytearray]] = []
        self._field: bytearray | None = None  # unless the current part is a file
        self._header, self._value, self._disposition = bytearray(), bytearray(), b""
        try:
            self._parser: MultipartParser | None = MultipartParser(
                boundary,
                {
                    "on_header_field": lambda data, start, end: self._header.extend(data[start:end]),
                    "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                    "on_header_end": self._end_header,
                    "on_headers_finished": self._start_part,
                    "on_part_data": self._add_data,
                    "on_end": self._end,
                },
            )
        except FormParserError as why:
            raise BadOption(f"the multipart boundary is not valid: {why}") from None

    def write(self, data: bytes) -> None:
        try:
            if self._parser:
                self._parser.write(data)
        except FormParserError as why:
            raise BadOption(f"the multipart body is malformed: {why}") from None

    def finish(self) -> tuple[list[Source], list[tuple[str, str]]]:
        """Return the files, and the other fields."""
        if self._parser:
            raise BadOption("the multipart body ends before its closing boundary")
        if not self._files:
            raise BadOption("the form has no part named file")
        whole = self._spool.source()
        ends = [start for _, start in self._files[1:]] + [whole.size]
        files = [whole.slice(start, end - start, name) for (name, start), end in zip(self._files, ends, strict=True)]
        return files, [(name, readable(bytes(value))) for name, value in self._fields]

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = bytes(self._value)
        self._header.clear()
        self._value.clear()

    def _start_part(self) -> None:
        header, self._disposition = self._disposition.decode("latin-1"), b""
        disposition = parse_options_header(header)[1]
        name = disposition.get(b"name", b"")
        if name == FILE_PART:
            self._field = None
            self._files.append((name_in(header), self._spool.size))
            self._limits.check("max_batch_files", len(self._files), "files in the form")
        elif b"filename" in disposition:
            raise BadOption(f"a file's part must be named file, not {quoted(name)}")
        elif len(self._fields) == _MOST_FIELDS:
            raise BadOption(f"the form has over {_MOST_FIELDS} fields")
        else:
            self._field = bytearray()
            self._fields.append((readable(name), self._field))

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        if self._field is None:
            self._spool.write(memoryview(data)[start:end])
        elif len(self._field) + end - start > _LONGEST_FIELD:
            raise BadOption(
                f"the field {quoted(self._fields[-1][0])} is too long for an option; name a file's part file"
            )
        else:
            self._field += data[start:end]

    def _end(self) -> None:
        self._parser = None
