"""A real nginx with the shipped configuration."""

import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support.server import free_port, wait_until

CONFIGURATION = Path(__file__).parents[2] / "deploy" / "nginx.conf"


@dataclass
class Nginx:
    port: int
    folder: Path  # stands for the container's own /tmp

    def log(self):
        return (self.folder / "log").read_text()

    def is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def nginx_before(*replica_ports):
    """Only addresses change: the ports, and the folder."""
    with tempfile.TemporaryDirectory() as name:
        nginx = Nginx(free_port(), folder := Path(name))
        text = CONFIGURATION.read_text().replace("/tmp/", f"{folder}/")
        (line,) = [line for line in text.splitlines() if "paleopix:8000" in line]
        replicas = "\n".join(line.replace("paleopix:8000", f"127.0.0.1:{port}") for port in replica_ports)
        text = text.replace(line, replicas).replace("listen 8080", f"listen 127.0.0.1:{nginx.port}")
        (folder / "nginx.conf").write_text(text)
        folder.chmod(0o755)  # under root, nginx's workers are nobody
        command = ["nginx", "-e", "stderr", "-g", "daemon off;", "-c", folder / "nginx.conf"]
        with (folder / "log").open("ab") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
            try:
                wait_until(lambda: process.poll() is not None or nginx.is_listening())
                assert process.poll() is None, nginx.log()
                yield nginx
            finally:
                process.terminate()
