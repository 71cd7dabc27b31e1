"""A real S3 server, SeaweedFS, on free loopback ports and with its telemetry off."""

import json
import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from socket import socket
from unittest.mock import patch

from obstore.exceptions import BaseError
from obstore.store import S3Store

from .server import wait_until

KEY, SECRET = "the-test-key", "the-test-secret"
BUCKET = "pictures"

_PORTS = [f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]


def aws_variables(port):
    """With an endpoint and keys, a client asks nobody else."""
    return {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ALLOW_HTTP": "true",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
    }


def point_at(port, monkeypatch):
    """Make it the only S3 that this process and its children know."""
    for name in [name for name in os.environ if name.upper().startswith("AWS_") or name.upper().endswith("_PROXY")]:
        monkeypatch.delenv(name)
    for name, value in aws_variables(port).items():
        monkeypatch.setenv(name, value)


def new_url():
    return f"s3://{BUCKET}/{secrets.token_hex(4)}"


class Seaweed(AbstractContextManager):
    def __init__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._config = Path(self._folder.name, "s3.json")
        identity = {"name": "tests", "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
        self._config.write_text(json.dumps({"identities": [identity]}))
        self.ports = dict(zip(_PORTS, _free_ports(len(_PORTS)), strict=True))
        self.port = self.ports["s3.port"]
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self.kill()
        self._folder.cleanup()

    def start(self):
        folder = self._folder.name
        flags = [f"-dir={folder}", "-ip=127.0.0.1", "-master.telemetry=false", "-master.volumeSizeLimitMB=64"]
        flags += ["-s3", f"-s3.config={self._config}", "-s3.port.iceberg=0"]
        flags += [f"-{name}={port}" for name, port in self.ports.items()]
        with Path(folder, "log").open("ab") as log:
            self.process = subprocess.Popen(
                [shutil.which("weed"), "server", *flags], cwd=folder, env={"TMPDIR": folder}, stdout=log, stderr=log
            )
        wait_until(lambda: self.process.poll() is not None or self._takes_objects(), 120)
        assert self.process.poll() is None, Path(folder, "log").read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()
        for port in self.ports.values():
            for leftover in Path("/tmp").glob(f"seaweedfs-*-{port}.sock"):
                leftover.unlink()

    def client(self, url=f"s3://{BUCKET}"):
        with patch.dict(os.environ, aws_variables(self.port), clear=True):
            return S3Store.from_url(url, retry_config={"max_retries": 2})

    def keys(self, url):
        return sorted(entry["path"] for entry in self.client(url).list().collect())

    def _takes_objects(self):
        """The first makes the bucket. The second waits for the 20 seconds that a new master pauses between volumes."""
        with suppress(BaseError, FileNotFoundError):
            return [self.client().put("ready", bytes(1 << 16)) for _ in range(2)]
        return None


def _free_ports(count):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket()) for _ in range(count)]
        for probe in probes:
            probe.bind(("127.0.0.1", 0))
        return [probe.getsockname()[1] for probe in probes]
