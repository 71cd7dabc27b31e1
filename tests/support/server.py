"""A real `paleopix serve` on a free loopback port."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

PALEOPIX = str(Path(sys.executable).with_name("paleopix"))


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self):
        return json.loads(self.body)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=30):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.02)
    return result


def request(port, method, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300, blocksize=1 << 20)
    try:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        reply = connection.getresponse()
        return Reply(reply.status, reply.headers, reply.read())
    finally:
        connection.close()


def is_up(port, path="/healthz"):
    with suppress(OSError):
        return request(port, "GET", path).status == 200
    return False


def signal_all(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


@contextmanager
def frozen(pids):
    """Stopped processes take as long as a test likes, on any machine."""
    signal_all(pids, signal.SIGSTOP)
    try:
        yield
    finally:
        signal_all(pids, signal.SIGCONT)


class Server(AbstractContextManager):
    """Settings are keywords, as in `max_queue=0`. `launcher` goes before the command, as `prlimit` does."""

    def __init__(self, workers=1, launcher=(), program=PALEOPIX, port=None, **settings):
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        self.port, self.log, self.spool_dir = port or free_port(), folder / "log", folder / "tmp"
        self.url = f"http://127.0.0.1:{self.port}"
        self.spool_dir.mkdir()
        settings = {"data_dir": folder / "data", "drain_seconds": 0, **settings}
        self.data_dir = Path(settings["data_dir"])
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PALEOPIX_")}
        environment |= {f"PALEOPIX_{name.upper()}": str(value) for name, value in settings.items()}
        command = [*launcher, program, "serve", "--port", str(self.port), "--workers", str(workers)]
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                command, cwd=folder, env=environment | {"TMPDIR": str(self.spool_dir)}, stdout=log, stderr=log
            )
        try:
            wait_until(lambda: self.process.poll() is not None or "running on" in self.log.read_text(), 90)
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.kill()
        self._folder.cleanup()

    def kill(self):
        signal_all(self.processes(), signal.SIGKILL)
        self.process.wait()

    def get(self, path, **headers):
        return request(self.port, "GET", path, **headers)

    def post(self, path, body, **headers):
        return request(self.port, "POST", path, body, **headers)

    def begin_post(self, path, length, first_bytes=b""):
        """Return the socket of a request that has been started."""
        connection = socket.create_connection(("127.0.0.1", self.port), timeout=60)
        connection.sendall(
            f"POST {path} HTTP/1.1\r\nHost: x\r\nContent-Length: {length}\r\n\r\n".encode() + first_bytes
        )
        return connection

    def metric(self, name):
        lines = self.get("/metrics").body.decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def wait_for_jobs(self, running, waiting=0):
        names = "paleopix_running_jobs", "paleopix_queue_depth"
        wait_until(lambda: [*map(self.metric, names)] == [running, waiting])

    def processes(self):
        return [self.process.pid, *self.workers()]

    def workers(self):
        """The job processes."""
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_child = f"PPid:\t{self.process.pid}\n" in (folder / "status").read_text()
                if is_child and (folder / "cmdline").read_bytes():  # one that has ended has none
                    found.append(int(folder.name))
        return found

    def memory(self, field="VmRSS"):
        """Bytes in all the processes. VmHWM is the peak."""
        lines = [line for pid in self.processes() for line in Path(f"/proc/{pid}/status").read_text().splitlines()]
        return sum(int(line.split()[1]) << 10 for line in lines if line.startswith(f"{field}:"))

    def descriptors(self):
        found = []
        for link in (link for pid in self.processes() for link in Path(f"/proc/{pid}/fd").iterdir()):
            with suppress(OSError):
                found.append(os.readlink(link))
        return found

    def temporary_files(self):
        """Those with a name, and those that a process still holds."""
        held = [target for target in self.descriptors() if target.startswith(str(self.spool_dir))]
        named = [os.path.join(folder, name) for folder, _, names in os.walk(self.spool_dir) for name in names]
        return named + [target for target in held if not os.path.isdir(target)]

    def spooled_bytes(self):
        total = 0
        for path in set(self.temporary_files()):
            with suppress(OSError):
                total += os.path.getsize(path)
        return total

    def logged(self, **wanted):
        """The log's lines that have those fields."""
        lines = [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]
        return [line for line in lines if wanted.items() <= line.items()]


def finish(connection):
    """Read the reply to `begin_post`."""
    with connection:
        reply = http.client.HTTPResponse(connection)
        reply.begin()
        return Reply(reply.status, reply.headers, reply.read())
