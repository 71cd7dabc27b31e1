"""Installs each argument (a wheel, an sdist or a git URL) in a new environment outside the checkout, and uses it.

It downloads packages, so `make packages` runs it, and `make test` does not.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.building import unzipped
from tests.support.pictures import converted
from tests.support.server import Server
from tests.support.typed_calls import check_typed_calls

CHECKOUT = Path(__file__).parents[2]


def check(package, folder):
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    pins = ["--constraint", CHECKOUT / "constraints.txt"]
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", "--no-cache-dir", *pins, package], check=True)
    (installed,) = folder.glob("lib/*/site-packages")
    assert not (installed / "app").exists() and not (installed / "codecs").exists()
    check_typed_calls(folder, "--python-executable", folder / "bin" / "python")
    with Server(program=folder / "bin" / "paleopix") as server:
        assert b"Drop an old picture" in server.get("/").body
        assets = (CHECKOUT / "app" / "web").glob("*.*s")
        assert {server.get(f"/assets/{path.name}").status for path in assets} == {200}
        for name in ("spheres.rle", "dusk.bit", "island.p.Z"):
            example = server.get(f"/assets/examples/{name}").body
            assert server.post("/convert", example).body == converted(CHECKOUT / "examples" / name)[0]
        assert server.get("/openapi.json").status == server.get("/assets/swagger-ui-bundle.js").status == 200
        page = unzipped(server.post("/batch?gallery=true", example).body)["index.html"]
        assert b"<style>" in page
    print(f"{Path(package).name} installs and works")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as name:
            check(argument, Path(name))
