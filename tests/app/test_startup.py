"""What a process loads. Time itself is in the benchmark."""

import subprocess
import sys

import pytest

from paleopix.codecs.pipeline import FORMATS
from tests.support.pictures import noise, saved

ONE_ICON = """
import atexit, sys
from paleopix.app.cli import main
atexit.register(lambda: print(*sys.modules))
main()
"""
WARM = """
import io, sys
from paleopix import codecs
from paleopix.codecs.pipeline import load_deferred
load_deferred()
before = set(sys.modules)
for name in sys.argv[2:]:
    codecs.convert(sys.argv[1], written := io.BytesIO(), to=name, metadata="strip")
    codecs.open(written.getvalue()).frames[0].to_array()
print(*set(sys.modules) - before)
"""


@pytest.fixture
def icon(tmp_path):
    (tmp_path / "icon").write_bytes(saved(noise(16, 16), "plan9"))
    return tmp_path / "icon"


def printed(script, *arguments):
    return subprocess.run(
        [sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, text=True, check=True
    ).stdout.split()


def test_one_icon_loads_no_framework_and_no_other_reader(icon):
    loaded = printed(ONE_ICON, "convert", icon, "-o", icon.with_suffix(".png"))
    assert "paleopix.codecs.plan9.reader" in loaded
    assert not {"pydantic", "pydantic_core", "rich", "fastapi", "multiprocessing", "html"} & set(loaded)
    assert not [name for name in loaded if name.endswith("ImagePlugin") or ("modern" in name and "reader" in name)]


def test_a_warm_process_has_loaded_every_format(icon):
    targets = [format.name for format in FORMATS if format.write and format.name not in ("bdf", "plan9-font")]
    assert not [name for name in printed(WARM, icon, *targets) if name.startswith("paleopix")]


def test_ctrl_c_while_loading_gives_no_traceback():
    interrupt = (
        "import signal, sys\nsys.addaudithook(lambda event, about: about[:1] == ('click',) and signal.raise_signal(2))"
    )
    as_in_a_terminal = "import signal\nsignal.signal(2, signal.default_int_handler)\n"  # a background job ignores it
    done = subprocess.run([sys.executable, "-c", as_in_a_terminal + interrupt + ONE_ICON], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")
