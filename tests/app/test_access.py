import os
import re
import subprocess

import pytest

from tests.support.http import problem
from tests.support.pictures import noise, saved
from tests.support.server import PALEOPIX, Server, finish, request

FILE = saved(noise(3, 3), "utah-rle")
TOKEN = {"Authorization": "Bearer s3cret"}


@pytest.fixture(scope="module")
def guarded():
    with Server(api_token="s3cret", cors_origins="https://a.example, https://b.example/", root_path="/pix/") as running:
        yield running


@pytest.mark.parametrize(
    "path", ["/formats", "/metrics", "/upload/" + "0" * 32, "/nowhere", "/pix/formats", "/healthz/../formats"]
)
def test_routes_need_the_token(guarded, path):
    for wrong in (
        {},
        {"Authorization": "Bearer s3cre"},
        {"Authorization": "Basic s3cret"},
        {"Authorization": "Bearer é"},
    ):
        reply = guarded.get(path, **wrong)
        problem(reply, 401, "unauthorized")
        assert reply.headers["www-authenticate"] == "Bearer"
    assert guarded.get(path, **TOKEN).status in (200, 404)
    assert "s3cret" not in guarded.log.read_text()


def test_it_is_checked_before_the_body_is_read(guarded):
    problem(finish(guarded.begin_post("/convert", 1 << 20)), 401, "unauthorized")


@pytest.mark.parametrize("root", ["", "/pix"])
def test_probes_docs_and_the_page_are_open_with_or_without_the_root(guarded, root):
    for path in ("/healthz", "/readyz", "/openapi.json"):
        assert guarded.get(root + path).status == 200
    for page in ("/", "/docs"):
        links = re.findall(r'(?:src|href)="([^"#]+)"', guarded.get(root + page).body.decode())
        assert links and all(link.startswith("/pix/") and guarded.get(link).status == 200 for link in links)


def test_links_have_the_root(guarded):
    reply = guarded.post("/upload", FILE, **TOKEN)
    assert reply.headers["location"].startswith("/pix/upload/")
    assert guarded.get(reply.json()["links"]["preview"], **TOKEN).status == 200
    assert guarded.get("/openapi.json").json()["servers"] == [{"url": "/pix"}]


def test_assets_are_a_fixed_list(guarded):
    for name in ("../settings.py", "%2e%2e/settings.py", "examples/draw.py"):
        problem(guarded.get(f"/assets/{name}"), 404, "not-found")


def test_cors_is_off_unless_set(server, guarded):
    def allowed(target, origin):
        asking = {"Access_Control_Request_Method": "POST", "Access_Control_Request_Headers": "authorization"}
        return request(target.port, "OPTIONS", "/convert", Origin=origin, **asking).headers[
            "access-control-allow-origin"
        ]

    assert (allowed(server, "https://a.example"), allowed(guarded, "https://c.example")) == (None, None)
    assert allowed(guarded, "https://b.example") == "https://b.example"
    assert (
        "Paleopix-Warnings"
        in guarded.get("/formats", Origin="https://a.example").headers["access-control-expose-headers"]
    )


@pytest.mark.parametrize("name", ["PALEOPIX_TOKEN", "PALEOPIX_API_KEY", "paleopix_password"])
def test_a_stray_credential_never_starts_an_open_server(name, tmp_path):
    environment = os.environ | {name: "s3cret", "PALEOPIX_API_TOKEN": "", "PALEOPIX_DATA_DIR": str(tmp_path)}
    done = subprocess.run(
        [PALEOPIX, "serve", "--port", "0"], env=environment, capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, name in done.stderr, "PALEOPIX_API_TOKEN" in done.stderr) == (2, True, True)
    assert "s3cret" not in done.stderr


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ({"url": "s3cret", "auth_port_80_tcp": "s3cret"}, "PALEOPIX_AUTH_PORT_80_TCP, PALEOPIX_URL"),
        ({"token": "s3cret", "api_token": "s3cret"}, "PALEOPIX_TOKEN"),
    ],
)
def test_other_unknown_names_are_logged_without_their_values(settings, names):
    with Server(**settings) as server:
        assert server.logged(level="warning")[0]["message"].endswith(names)
        assert "s3cret" not in server.log.read_text()
