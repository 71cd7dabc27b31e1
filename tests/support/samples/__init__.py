"""Small, sound files of every format and kind, by format. Each module here has some."""

import pkgutil
from functools import cache
from importlib import import_module


@cache
def samples():
    found = {}
    for module in pkgutil.iter_modules(__path__):
        for format, files in import_module(f"{__name__}.{module.name}").samples().items():
            found.setdefault(format, []).extend(files)
    return found
