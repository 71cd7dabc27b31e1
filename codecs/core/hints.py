"""Messages name options and limits as the service spells them. Here they are respelled for the other hosts.

| the service         | the command line    | the library          |
|---------------------|---------------------|----------------------|
| salvage=true        | --salvage           | salvage=True         |
| from=FORMAT         | --from FORMAT       | from_="FORMAT"       |
| PALEOPIX_MAX_PIXELS | PALEOPIX_MAX_PIXELS | Limits(max_pixels=…) |
"""

import keyword
import re
from collections.abc import Callable

OPTION_NAMES: set[str] = set()  # each option adds its own

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""  # a stranger's text, which stays as it is
_MENTION = re.compile(
    rf"(?<![^\s(])(?:{_QUOTED}|(?P<name>[a-z_]+)=(?P<value>{_QUOTED}|[\w#-]+(?:,\w+)*)|PALEOPIX_(?P<limit>MAX_\w+))"
)
_TRUTH = ("true", "false")


def as_flags(message: str) -> str:
    return _respelled(message, _flag, lambda limit: f"PALEOPIX_{limit}")


def as_keywords(message: str) -> str:
    return _respelled(message, _keyword, lambda limit: f"Limits({limit.lower()}=…)")


def _flag(name: str, value: str) -> str:
    flag = name.replace("_", "-")
    return {"true": f"--{flag}", "false": f"--no-{flag}"}.get(value, f"--{flag} {value}")


def _keyword(name: str, value: str) -> str:
    if value in _TRUTH:
        value = value.title()
    elif not (value.isdigit() or value == "N" or value.startswith(("'", '"'))):
        value = f'"{value}"'
    return f"{name}{'_' * keyword.iskeyword(name)}={value}"


def _respelled(message: str, option: Callable[[str, str], str], limit: Callable[[str], str]) -> str:
    def respell(match: re.Match[str]) -> str:
        if match["limit"]:
            return limit(match["limit"])
        return option(match["name"], match["value"]) if match["name"] in OPTION_NAMES else match[0]

    return _MENTION.sub(respell, message)
