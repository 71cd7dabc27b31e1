"""From files to results: the registry, opening, conversion and description.

A host, such as the service or the command line, finds here all that it needs of the layers below.
"""

from ..containers.wrappers import WRAPPER_NAMES
from ..containers.zip_writer import ZipWriter, safe_path
from ..core.cpus import usable_cpus
from ..core.errors import is_disk_full, quoted
from ..core.files import read_path, read_stream, write_atomically
from ..core.job import Allowance, Job
from ..core.limits import GIB, MIB
from ..core.model import readable
from ..core.notices import Notice
from ..core.options import FRAME, SALVAGE, Option, Options, as_text
from ..core.source import DiskFile, Source
from ..core.spool import IN_MEMORY_BYTES, Spool
from .conversion import (
    ANY_OPTION,
    COMMON_OPTIONS,
    PREVIEW_OPTIONS,
    READING_OPTIONS,
    SIZE,
    Result,
    conversion_options,
    convert,
    options_for_output,
    preview,
    preview_options,
    target_of,
)
from .describing import describe_abilities, describe_file
from .opening import Opened, gather, open_files
from .registry import FORMATS, TO, options_for_name

__all__ = [
    "ANY_OPTION",
    "COMMON_OPTIONS",
    "FORMATS",
    "FRAME",
    "GIB",
    "IN_MEMORY_BYTES",
    "MIB",
    "PREVIEW_OPTIONS",
    "READING_OPTIONS",
    "SALVAGE",
    "SIZE",
    "TO",
    "WRAPPER_NAMES",
    "Allowance",
    "DiskFile",
    "Job",
    "Notice",
    "Opened",
    "Option",
    "Options",
    "Result",
    "Source",
    "Spool",
    "ZipWriter",
    "as_text",
    "conversion_options",
    "convert",
    "describe_abilities",
    "describe_file",
    "gather",
    "is_disk_full",
    "open_files",
    "options_for_name",
    "options_for_output",
    "preview",
    "preview_options",
    "quoted",
    "read_path",
    "read_stream",
    "readable",
    "safe_path",
    "target_of",
    "usable_cpus",
    "write_atomically",
]
