"""What all our JSON shares.

Each `schemas` module types the dictionaries that the code beside it builds. mypy holds the code to them, and the
service's OpenAPI description is made from them, docstrings too. pydantic can read only typing_extensions' `TypedDict`
in Python 3.11, and gives each `TypeAliasType` a schema of its own.
"""

from typing import Any, NotRequired

from typing_extensions import TypeAliasType, TypedDict

# Their values are known only higher up, where the description lists them.
ErrorCode = TypeAliasType("ErrorCode", str)
FormatName = TypeAliasType("FormatName", str)
WarningCode = TypeAliasType("WarningCode", str)
Wrapper = TypeAliasType("Wrapper", str)

WarningDetails = TypeAliasType("WarningDetails", dict[str, str])  # a sentence for each code


class Fault(TypedDict):
    """Why a file was refused. `code` is stable, `detail` is for people, and the rest repeats its values for programs.

    A damaged file has `format` and `offset`, and an unknown one `kind`. Over a limit, `value` passed `limit`, which
    `setting` raises. `warnings` are the losses that `strict` refused.
    """

    code: ErrorCode
    detail: str
    format: NotRequired[str]
    offset: NotRequired[int]
    kind: NotRequired[str]
    value: NotRequired[int]
    limit: NotRequired[int]
    setting: NotRequired[str]
    warnings: NotRequired[list[WarningCode]]


class OptionInfo(TypedDict):
    """An option, with the JSON Schema of its value. `reading` marks those that say how to read a file."""

    name: str
    description: str
    type: str
    default: NotRequired[Any]
    enum: NotRequired[list[Any]]
    examples: NotRequired[list[str]]
    pattern: NotRequired[str]
    minimum: NotRequired[int]
    maximum: NotRequired[int]
    items: NotRequired[dict[str, Any]]
    reading: NotRequired[bool]
