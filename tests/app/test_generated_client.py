"""A client that openapi-python-client makes from the running server's description, used as a program would use it."""

import importlib
import io
import json
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import building as b
from tests.support.pictures import converted

EXAMPLES = Path(__file__).parents[2] / "examples"
PICTURE, FONT = (EXAMPLES / "spheres.rle").read_bytes(), (EXAMPLES / "digits.subfont").read_bytes()
FILES = {"a/spheres.rle": PICTURE, "b/digits.subfont": FONT, "cut.rle": PICTURE[:999], "notes.txt": b"Some notes.\n"}


@pytest.fixture(scope="module")
def package(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_bytes(server.get("/openapi.json").body)
    (folder / "config.json").write_text('{"post_hooks": []}')
    flags = ["--path", "openapi.json", "--config", "config.json", "--meta", "none", "--fail-on-warning"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", *flags]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield importlib.import_module("paleopix_client")


@pytest.fixture(scope="module")
def models(package):
    return importlib.import_module("paleopix_client.models")


@pytest.fixture
def api(package, server):
    """Each operation as a function that returns the parsed reply, and in `detailed` one that returns all of it."""
    root = Path(package.__file__).parent
    modules = {
        path.stem: importlib.import_module(f"paleopix_client.api.{path.parent.name}.{path.stem}")
        for path in root.glob("api/*/[a-z]*.py")
    }
    with package.Client(server.url, raise_on_unexpected_status=True, httpx_args={"trust_env": False}) as client:

        def bound(function):
            return lambda *arguments, **options: function(*arguments, client=client, **options)

        detailed = SimpleNamespace(**{name: bound(module.sync_detailed) for name, module in modules.items()})
        yield SimpleNamespace(detailed=detailed, **{name: bound(module.sync) for name, module in modules.items()})


def file(data, name=None):
    return importlib.import_module("paleopix_client.types").File(io.BytesIO(data), name)


def test_every_operation_is_used_here(server):
    paths = server.get("/openapi.json").json()["paths"]
    source = Path(__file__).read_text()
    names = [operation["operationId"] for operations in paths.values() for operation in operations.values()]
    assert [name for name in names if f"api.{name}(" not in source and f"api.detailed.{name}(" not in source] == []


def test_one_file(api, models, server):
    plan9, _ = converted(PICTURE, "plan9")
    assert api.convert(body=file(PICTURE), to=models.OutputFormat.PLAN9).payload.read() == plan9
    assert api.convert_put(body=file(PICTURE), to=models.OutputFormat.BIT).payload.read() == plan9
    form = models.Files([file(PICTURE, "spheres.rle")])
    assert api.preview(body=form, size=16).payload.read() == server.post("/preview?size=16", PICTURE).body

    reply = api.detailed.convert(body=file(PICTURE), content_disposition='attachment; filename="old.rle"')
    assert reply.headers["content-disposition"] == 'attachment; filename="old.png"'

    info = api.info(body=file(b.gzipped(PICTURE)), from_=models.InputFormat.RLE)
    assert (info.format_, info.frames[0].color) == (models.FormatName.UTAH_RLE, models.Color.RGB)
    assert info.to_dict() == server.post("/info", b.gzipped(PICTURE)).json()


def test_problems(api, models):
    problem = api.convert(body=file(FILES["cut.rle"]), salvage=False)
    assert (type(problem), problem.code, problem.format_) == (models.Problem, models.ErrorCode.DAMAGED, "utah-rle")
    assert 0 < problem.offset <= 999 and problem.request_id and not problem.additional_properties

    (row,) = api.batch(body=file(b.zipped(FILES))).files
    assert (row.input_, row.status, row.error.offset) == ("cut.rle", models.BatchStatus.FAILED, problem.offset)


def test_an_upload(api, models, server):
    upload = api.upload(body=file(PICTURE))
    assert upload.expires_at > datetime.now(UTC)
    assert api.download_upload(upload.id).payload.read() == PICTURE
    assert api.describe_upload(upload.id) == upload.info
    assert api.convert_upload(upload.id, to=models.OutputFormat.PIC).payload.read() == converted(PICTURE, "picfile")[0]

    preview = api.detailed.preview_upload(upload.id)
    assert preview.parsed.payload.read() == server.get(upload.links.preview).body
    assert api.detailed.preview_upload(upload.id, if_none_match=preview.headers["etag"]).status_code == 304

    assert api.detailed.delete_upload(upload.id).status_code == 204
    assert api.describe_upload(upload.id).code is models.ErrorCode.NOT_FOUND


def test_many_files(api, models):
    form = models.Files([file(data, name) for name, data in FILES.items()])
    results = b.unzipped(api.batch(body=form, include=["a/*", "*.txt"]).payload.read())
    assert results["a/spheres.png"] == converted(PICTURE)[0]
    manifest = models.Manifest.from_dict(json.loads(results["manifest.json"]))
    assert manifest.counts == models.BatchCounts(converted=1, skipped=1, failed=0)

    survey = api.scan(body=file(b.tarred(FILES)), exclude=["cut.*", "b/*"])
    found = [(row.input_, row.status) for row in survey.files]
    assert found == [("a/spheres.rle", models.ScanStatus.PICTURE), ("notes.txt", models.ScanStatus.OTHER)]

    assert FONT in api.unpack(body=file(b.zipped(FILES))).payload.read()


def test_a_stored_archive(api, models):
    archive = api.upload_archive(body=file(b.zipped(FILES)))
    assert api.describe_archive(archive.id) == archive
    assert [(row.input_, row.traits) for row in archive.files[:2]] == [
        ("a/spheres.rle", []),
        ("b/digits.subfont", ["font"]),
    ]
    assert api.download_member(archive.id, 1).payload.read() == FONT
    assert api.describe_member(archive.id, 0).format_ is models.FormatName.UTAH_RLE
    assert api.convert_member(archive.id, 0).payload.read() == converted(PICTURE)[0]
    assert api.preview_member(archive.id, 0).payload.read() == api.preview(body=file(PICTURE)).payload.read()

    reply = api.detailed.batch_stored(archive.id, on_error=models.OnError.CONTINUE)
    assert (reply.headers["paleopix-converted"], reply.headers["paleopix-failed"]) == ("2", "1")
    assert set(b.unzipped(reply.parsed.payload.read())) == {"a/spheres.png", "b/digits.subfont.png", "manifest.json"}

    assert api.detailed.delete_archive(archive.id).status_code == 204
    assert api.batch_stored(archive.id).missing == [0]


def test_the_service(api, server):
    assert api.formats().to_dict() == server.get("/formats").json()
    assert api.healthz().status == api.readyz().status == "ok"
    assert "paleopix_queue_depth" in api.metrics()
