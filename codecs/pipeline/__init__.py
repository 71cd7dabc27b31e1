"""From files to results: the registry, opening, conversion and description.

A host, such as the service or the command line, finds here all that it needs of the layers below.
"""

from ..containers.wrappers import WRAPPER_NAMES
from ..containers.zip_writer import ZipWriter, safe_path
from ..core.cpus import usable_cpus
from ..core.deferred import load_deferred
from ..core.errors import is_disk_full, quoted
from ..core.files import read_path, read_stream, remove_dead_drafts, write_atomically
from ..core.hints import as_flags
from ..core.job import Allowance, Job
from ..core.limits import GIB, MIB
from ..core.model import Picture, readable
from ..core.notices import Notice
from ..core.options import FRAME, SALVAGE, Option, Options, as_text
from ..core.schemas import Fault, OptionInfo, WarningDetails
from ..core.source import DiskFile, Source
from ..core.spool import IN_MEMORY_BYTES, Spool
from .comparing import Difference, compare, frames_to_compare, staleness, where_they_differ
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
    write,
)
from .describing import describe_abilities, describe_file
from .opening import Opened, gather, open_files, stem_of
from .registry import FORMATS, TO, options_for_name
from .schemas import Abilities, Info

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
    "Abilities",
    "Allowance",
    "Difference",
    "DiskFile",
    "Fault",
    "Info",
    "Job",
    "Notice",
    "Opened",
    "Option",
    "OptionInfo",
    "Options",
    "Picture",
    "Result",
    "Source",
    "Spool",
    "WarningDetails",
    "ZipWriter",
    "as_flags",
    "as_text",
    "compare",
    "conversion_options",
    "convert",
    "describe_abilities",
    "describe_file",
    "frames_to_compare",
    "gather",
    "is_disk_full",
    "load_deferred",
    "open_files",
    "options_for_name",
    "options_for_output",
    "preview",
    "preview_options",
    "quoted",
    "read_path",
    "read_stream",
    "readable",
    "remove_dead_drafts",
    "safe_path",
    "staleness",
    "stem_of",
    "target_of",
    "usable_cpus",
    "where_they_differ",
    "write",
    "write_atomically",
]
