"""The manual's commands do what it says, its tables name all that the code has, and its links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import BdfFontFile, Image, ImageSequence

from paleopix import codecs
from paleopix.app.http.problems import STATUS
from paleopix.app.settings import Settings
from paleopix.codecs.batch import ManifestRow
from paleopix.codecs.containers.wrappers import WRAPPER_NAMES
from paleopix.codecs.core.foreign import Kind
from paleopix.codecs.core.model import Details
from paleopix.codecs.core.notices import Notice
from paleopix.codecs.pipeline.conversion import ANY_OPTION
from paleopix.codecs.pipeline.registry import FORMATS
from paleopix.codecs.pipeline.schemas import Frame, Info
from paleopix.codecs.utah import raw
from tests.support.building import unzipped
from tests.support.server import Server

CHECKOUT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")]}
TOKEN = "the-server-s-token"


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(), re.DOTALL | re.MULTILINE)
    assert found
    return found


@pytest.fixture(scope="module")
def guarded_server():
    with Server(api_token=TOKEN) as server:
        yield server


def with_examples(folder):
    shutil.copytree(CHECKOUT / "examples", folder / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def run_in(folder, script, **variables):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"} | variables
    command = ["bash", "-euo", "pipefail", "-c", script]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture
def shell(server, tmp_path):
    """Runs a script beside a copy of the examples, with our server in place of the usual port."""
    with_examples(tmp_path)

    def run(script, **variables):
        return run_in(tmp_path, script.replace("localhost:8000", f"127.0.0.1:{server.port}"), **variables)

    return run


@pytest.mark.needs("curl")
def test_the_api_s_commands_and_its_generated_client_run(shell, tmp_path):
    (client,) = blocks("http-api", "python")
    done = shell("".join(blocks("http-api", "sh")) + f"python <<'END'\n{client}END")
    assert done.returncode == 0 and done.stdout.endswith("b'GIF89a'\n"), done.stderr
    assert Image.open(tmp_path / "spheres.png").size == (480, 320)


def test_the_command_line_s_commands_run(shell, tmp_path):
    done = shell("".join(blocks("command-line", "sh")))
    assert done.returncode == 0, done.stderr
    assert Image.open(tmp_path / "spheres.png").size == (480, 320)


@pytest.mark.needs("curl")
def test_the_readme_s_conversions_run(shell, tmp_path):
    done = shell(blocks("README", "sh")[-1].replace(".venv/bin/", ""))
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "spheres.png").read_bytes() == (tmp_path / "pictures/spheres.png").read_bytes()


@pytest.fixture(scope="module")
def recipes(tmp_path_factory):
    """The folder that the recipes leave, with what they print in `printed`."""
    folder = with_examples(tmp_path_factory.mktemp("recipes"))
    done = run_in(folder, "".join(blocks("recipes", "sh")))
    assert done.returncode == 0, done.stderr
    (folder / "printed").write_text(done.stdout)
    return folder


def pixels_of(file, **options):
    with codecs.open(file, **options) as opened:
        return opened.frames[0].to_array()


def glyphs_of(path):
    """As Pillow reads a BDF: each character's advance, box and pixels."""
    glyphs = BdfFontFile.BdfFontFile(BytesIO(path.read_bytes())).glyph
    return {character: (*glyph[:3], glyph[3].tobytes()) for character, glyph in enumerate(glyphs) if glyph}


@pytest.mark.parametrize(
    ("name", "chan", "size", "middle"),
    [("wallpaper.bit", b"r8g8b8", (1920, 1080), (0, 10, 320, 190)), ("face.bit", b"m8", (48, 48), (60, 0, 260, 200))],
)
def test_the_wallpaper_and_the_face_are_the_photo_s_middle(recipes, name, chan, size, middle):
    header = (recipes / name).read_bytes().removeprefix(b"compressed\n")[:60].split()
    assert header == [chan, b"0", b"0", b"%d" % size[0], b"%d" % size[1]]
    # Small, so that dithering averages out.
    made = Image.fromarray(pixels_of(recipes / name)).resize((12, 12), Image.Resampling.BOX)
    wanted = Image.open(recipes / "photo.jpg").resize((12, 12), Image.Resampling.BOX, middle)
    assert np.abs(np.subtract(made, wanted, dtype=int)).mean() < 3


def test_the_icon_is_crisp(recipes):
    small = pixels_of(recipes / "examples/cursor.txt")[:, :, 0]
    assert np.array_equal(Image.open(recipes / "icon.png").convert("L"), small.repeat(8, 0).repeat(8, 1))


def test_the_animation_pans(recipes):
    film, scene = Image.open(recipes / "film.webp"), pixels_of(recipes / "examples/spheres.rle")
    assert (film.format, film.size, film.info["loop"]) == ("WEBP", (320, 320), 0)
    for frame, left in zip(ImageSequence.Iterator(film), (0, 80, 160), strict=True):
        assert np.array_equal(frame, scene[:, left : left + 320]) and frame.info["duration"] == 200


def test_the_cursor_has_both_planes_and_its_hotspot(recipes):
    made, original = ((recipes / name).read_text() for name in ("arrow.c", "examples/pointer.c"))
    assert made.startswith("Cursor arrow = {\n\t{-1, -1},")
    assert len(planes := re.findall("0x..", made)) == 64 and planes == re.findall("0x..", original)
    (extracted,) = unzipped((recipes / "cursors.zip").read_bytes()).values()
    assert np.array_equal(Image.open(BytesIO(extracted)), Image.open(recipes / "arrow.png"))


@pytest.mark.parametrize("name", ["whole.bdf", "bdf/digits.bdf", "edited.bdf"])
def test_the_font_comes_back(recipes, name):
    glyphs = glyphs_of(recipes / "digits.bdf")
    assert list(glyphs) == list(range(0x30, 0x40)) and len({glyph[3] for glyph in glyphs.values()}) > 10
    assert glyphs_of(recipes / name) == glyphs


def test_the_tree_s_pictures_are_listed_and_converted(recipes):
    pictures = sorted(path.name for path in (recipes / "examples").iterdir() if path.suffix != ".py")
    assert sorted(line.split()[-1] for line in (recipes / "printed").read_text().splitlines()[1:]) == pictures
    rows = json.loads((recipes / "tree/manifest.json").read_text())["files"]
    assert sorted(row["input"] for row in rows) == pictures
    assert {Image.open(recipes / "tree" / row["output"]).format for row in rows} == {"PNG"}
    assert "spheres.png" in (recipes / "tree/index.html").read_text()


def test_the_python_examples_run(shell, tmp_path):
    (tmp_path / "manual.py").write_text("".join([*blocks("library", "python"), *blocks("fonts", "python")]))
    done = shell("python manual.py")
    assert done.returncode == 0 and "LossWarning: metadata-dropped" in done.stderr, done.stderr


def ci_job(name, server, token=TOKEN):
    """Return its script, and the variables that the workflow gives it."""
    workflows = map(yaml.safe_load, blocks("ci", "yaml"))
    job = next(jobs[name] for workflow in workflows if name in (jobs := workflow.get("jobs", workflow)))
    lines = job.get("script") or [step["run"] for step in job["steps"] if "run" in step]
    stored = {"${{ vars.PALEOPIX_URL }}": server.url, "${{ secrets.PALEOPIX_TOKEN }}": token}
    return "\n".join(lines), {variable: stored[value] for variable, value in job.get("env", {}).items()}


@pytest.mark.needs("curl")
@pytest.mark.parametrize("job", ["in-the-image", "by-the-service", "pictures"])
def test_a_ci_job_converts_and_fails_on_damage(shell, guarded_server, tmp_path, job):
    script, variables = ci_job(job, guarded_server)
    art = (tmp_path / "examples").rename(tmp_path / "art")
    assert shell(script, **variables).returncode == 0
    archive = tmp_path / "pictures.zip"
    assert "manifest.json" in (
        unzipped(archive.read_bytes()) if archive.exists() else os.listdir(tmp_path / "pictures")
    )

    (art / "cut.rle").write_bytes((art / "spheres.rle").read_bytes()[:9001])
    (art / "empty.bit").touch()
    failed = shell(f"rm -rf pictures\n{script}", **variables)
    assert failed.returncode == 1 and all(name in failed.stdout + failed.stderr for name in ("cut.rle", "empty.bit"))


def test_the_ci_job_that_checks_fails_until_it_is_mended(shell, server, tmp_path):
    script, _ = ci_job("up-to-date", server)
    (tmp_path / "examples").rename(tmp_path / "art")
    assert "spheres.png is missing" in shell(script).stderr
    assert shell(f"{script.replace('--check', '--force')}\n{script}").returncode == 0
    failed = shell(f"cp art/dusk.bit art/spheres.rle\n{script}")
    assert failed.returncode == 1 and "spheres.png is stale" in failed.stderr


@pytest.mark.needs("curl")
def test_a_ci_job_with_the_wrong_token_fails_and_says_why(shell, guarded_server, tmp_path):
    (tmp_path / "examples").rename(tmp_path / "art")
    script, variables = ci_job("by-the-service", guarded_server, "another")
    failed = shell(script, **variables)
    assert failed.returncode == 1 and "unauthorized" in failed.stdout


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("formats", [*(format.name for format in FORMATS), *WRAPPER_NAMES, *Kind]),
        ("options", [*(option.name for option in ANY_OPTION), *Notice]),
        ("http-api", [*STATUS, *Info.__annotations__, *Frame.__annotations__, *ManifestRow.__annotations__]),
        ("library", [field.name for field in (*fields(codecs.Header), *fields(codecs.Layout))]),
        ("operations", [name.upper() for name in Settings.model_fields]),
    ],
)
def test_the_tables_are_complete(page, names):
    text = PAGES[page].read_text()
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("details", Details.__subclasses__(), ids=lambda details: details.kind)
def test_each_field_that_a_png_carries_is_in_its_row(details):
    (row,) = re.findall(rf"^\| `{details.kind}` \|.*", PAGES["png-metadata"].read_text(), re.MULTILINE)
    assert [field.name for field in fields(details) if f"`{field.name}`" not in row] == []


def test_the_library_s_page_has_each_name():
    words = re.findall(r"\w+", PAGES["library"].read_text())
    assert {*codecs.__all__, *raw.__all__} - set(words) == set()


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def links(page):
    """Each as the file and the anchor that it names."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [(page.parent / name if name else page, anchor) for name, anchor in found]


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES.values(), ids=list(PAGES))
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_readme_leads_to_each_page():
    assert set(PAGES.values()) - {target for target, _ in links(PAGES["README"])} == {PAGES["README"]}


def test_the_tour_names_files_that_exist():
    files = [
        f"/{path.relative_to(CHECKOUT)}" for top in ("app", "codecs", "fuzz") for path in (CHECKOUT / top).rglob("*")
    ]
    named = re.findall(r"`([\w/]+\.pyx?)`", PAGES["architecture"].read_text())
    assert named and [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
