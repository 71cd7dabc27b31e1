"""The manual's commands run, and its tables name all that the code has."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from paleopix.app.http.problems import STATUS
from paleopix.app.settings import Settings
from paleopix.codecs.core.notices import Notice
from paleopix.codecs.pipeline.conversion import ANY_OPTION
from paleopix.codecs.pipeline.registry import FORMATS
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


@pytest.fixture
def shell(server, tmp_path):
    """Runs a script beside a copy of the examples, with our server in place of the usual port."""
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}

    def run(script, **variables):
        command = ["bash", "-euo", "pipefail", "-c", script.replace("localhost:8000", f"127.0.0.1:{server.port}")]
        return subprocess.run(command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True)

    return run


@pytest.mark.needs("curl")
@pytest.mark.parametrize("page", ["http-api", "command-line"])
def test_the_commands_run(shell, tmp_path, page):
    done = shell("".join(blocks(page, "sh")))
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "spheres.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.needs("curl")
def test_the_readme_s_curl_line_runs(shell, tmp_path):
    (line,) = [line for block in blocks("README", "sh") for line in block.splitlines() if line.startswith("curl")]
    assert shell(line).returncode == 0
    assert (tmp_path / "spheres.png").read_bytes().startswith(b"\x89PNG")


def test_the_library_s_examples_run(shell, tmp_path):
    (tmp_path / "manual.py").write_text("".join(blocks("library", "python")))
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
        ("formats", [*(format.name for format in FORMATS), *(option.name for option in ANY_OPTION), *Notice]),
        ("http-api", STATUS),
        ("operations", [name.upper() for name in Settings.model_fields]),
    ],
)
def test_the_tables_are_complete(page, names):
    text = PAGES[page].read_text()
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES.values(), ids=list(PAGES))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower(), anchor
