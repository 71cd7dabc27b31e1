import ast
import re
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

from paleopix.codecs.pipeline import FORMATS, READING_OPTIONS

ROOT = Path(__file__).parents[2]
CODECS = "paleopix.codecs"
BELOW_FORMATS, ABOVE_FORMATS = [{"core"}, {"pixels", "containers"}], [{"pipeline"}, {"batch"}, {"library"}]
PACKAGES = {path.parent.name for path in ROOT.glob("codecs/*/__init__.py")}
FORMAT_PACKAGES = PACKAGES.difference(*BELOW_FORMATS, *ABOVE_FORMATS)
LAYERS = [*BELOW_FORMATS, FORMAT_PACKAGES, *ABOVE_FORMATS]
NAMED_TUPLES_OWN = {"_replace", "_asdict", "_fields", "_make"}


def nodes(*folders):
    for folder in folders:
        paths = sorted((ROOT / folder).rglob("*.py"))
        assert paths
        for path in paths:
            yield from ((path.relative_to(ROOT), node) for node in ast.walk(ast.parse(path.read_text())))


def imports(*folders):
    """Yield each importing file, with the module and the name that it takes."""
    for path, node in nodes(*folders):
        if isinstance(node, ast.Import):
            yield from ((path, alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(("paleopix", *path.parent.parts)))
            yield from ((path, module, alias.name) for alias in node.names)


def package_of(module, name):
    return f"{module}.{name}".split(".")[2] if module.startswith(CODECS) else None


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


@pytest.mark.parametrize("level", range(len(LAYERS)))
def test_a_layer_uses_only_those_below_it(level):
    allowed = {None}.union(*LAYERS[: level + 1])
    assert not [
        (str(path), module)
        for path, module, name in imports(*(f"codecs/{package}" for package in LAYERS[level]))
        if package_of(module, name) not in allowed or module.startswith(("paleopix.app", "fastapi", "starlette"))
    ]


def test_the_app_uses_the_library_through_its_three_doors():
    doors = (CODECS, f"{CODECS}.pipeline", f"{CODECS}.batch")
    assert not [
        (str(path), module, name)
        for path, module, name in imports("app")
        if module.startswith(CODECS)
        and f"{module}.{name}" not in doors
        and not (module in doors and name in __import__(module, fromlist=["__all__"]).__all__)
    ]


def test_the_command_line_does_not_lean_on_http():
    assert not [str(path) for path, module, name in imports("app/cli") if "paleopix.app.http" in f"{module}.{name}"]


def test_only_the_registry_knows_the_formats():
    folders = ("codecs/pipeline", "codecs/batch", "app/cli")
    importers = {str(path) for path, module, name in imports(*folders) if package_of(module, name) in FORMAT_PACKAGES}
    assert importers == {"codecs/pipeline/registry.py"}

    # PNG is the default target, and what thumbnails are.
    names = {format.name for format in FORMATS} - {"png"}
    named = re.compile(rf"(?<![a-z<])({'|'.join(names)})(?![a-z]| \{{|-src)", re.IGNORECASE)
    found = list(nodes(*folders))
    docstrings = {node.value for _, node in found if isinstance(node, ast.Expr)}
    assert not [
        (str(path), text)
        for path, node in found
        if node not in docstrings
        and not (path.name == "registry.py" and isinstance(node, ast.Name | ast.Attribute | ast.alias))
        for _, text in ast.iter_fields(node)
        if isinstance(text, str) and named.search(text)
    ]


def test_the_formats_reading_options_keep_their_order():
    names = [option.name for option in READING_OPTIONS]
    promised = ["from", "frame", "alpha", "yuv_order", "width", "channel", "salvage"]
    assert [name for name in names if name in promised] == promised


def test_the_app_uses_no_private_name_of_a_dependency():
    assert not [
        (str(path), module, name)
        for path, module, name in imports("app")
        if not module.startswith("paleopix") and any(map(is_private, [*module.split("."), name]))
    ]
    # A private attribute is ours only if the same folder gives it to a class of its own.
    found = [(path.parent, node) for path, node in nodes("app")]
    used = [(path, node) for path, node in found if isinstance(node, ast.Attribute) and is_private(node.attr)]
    own = {
        (path, node.attr)
        for path, node in used
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    }
    own |= {(path, node.name) for path, node in found if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)}
    own |= {(path, node.id) for path, node in found if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    assert not [
        (str(path), ast.unparse(node))
        for path, node in used
        if (path, node.attr) not in own
        and node.attr not in NAMED_TUPLES_OWN
        and ast.unparse(node.value) not in sys.stdlib_module_names  # os._exit is documented
    ]
