"""Each run prints its figures, and fails if the service did."""

import argparse
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from paleopix.codecs.core.limits import GIB, MIB
from tests.support import building as b
from tests.support.corpus import CASES
from tests.support.damage import OLD_FORMATS, mutated
from tests.support.http import problem
from tests.support.pictures import blocks, converted, noise, saved
from tests.support.samples import samples
from tests.support.server import Server, request

from . import oversized


def _small_files() -> list[bytes]:
    return [data for files in samples().values() for data in files]


def damaged(count: int = 100_000) -> None:
    """Variants of the corpus, or of our own samples where there is none."""
    files = [case.paths[0].read_bytes() for case in CASES] or _small_files()
    paths = ["/convert"] * 4 + ["/convert?salvage=true", "/preview?size=64&salvage=true", "/info"]

    def send(number: int) -> tuple[int, float]:
        seeded, start = random.Random(number), time.monotonic()
        status = server.post(seeded.choice(paths), mutated(seeded.choice(files), seeded)).status
        if status >= 500:
            print(f"variant {number} got {status}")
        return status, time.monotonic() - start

    with Server(workers=2) as server, ThreadPoolExecutor(4) as pool:
        processes = set(server.processes())
        statuses, seconds = zip(*pool.map(send, range(count)), strict=True)
        print(f"damaged: {sorted(Counter(statuses).items())}; the slowest took {max(seconds):.1f} s")
        assert max(statuses) < 500 and {200, 422} <= set(statuses) and 429 not in statuses
        assert set(server.processes()) == processes


def too_large() -> None:
    def refuse(name: str, path: str, data: bytes) -> tuple[str, float]:
        start = time.monotonic()
        reply = server.post(path, data)
        seconds, setting = time.monotonic() - start, problem(reply, 413, "limit-exceeded")["setting"]
        print(f"too_large: {name}: {setting} in {seconds:.3f} s")
        return setting, seconds

    with Server(launcher=["prlimit", f"--as={GIB}"]) as server:
        slowest = max(refuse(name, "/convert", data)[1] for name, data in oversized.inputs())
        print(f"too_large: the processes' peaks come to {server.memory('VmHWM') / MIB:.0f} MiB")
    with Server(memory_budget_bytes=GIB) as server:
        setting, _ = refuse("JPEG, 8,192 a side, to lossless WebP", "/convert?to=webp", oversized.large_jpeg())
        assert setting == "PALEOPIX_MEMORY_BUDGET_BYTES" and server.post("/convert", _small_files()[0]).status == 200
    assert slowest < 1


def crowd(clients: int = 200, seconds: int = 60) -> None:
    sizes = [(48, 48)] * 6 + [(300, 400)] * 3 + [(1500, 2000)]
    files = [saved(noise(*size, seed=n, levels=6), OLD_FORMATS[2 + n % 3]) for n, size in enumerate(sizes)]
    expected, served = {data: converted(data)[0] for data in files}, set()

    def client(number: int) -> Counter[object]:
        seeded, seen = random.Random(number), Counter[object]()
        while time.monotonic() < end:
            reply = server.post("/convert", data := seeded.choice(files))
            seen["right" if reply.body == expected[data] else reply.status] += 1
            if reply.status == 429:
                time.sleep(int(reply.headers["retry-after"]))
            else:
                served.add(data)
        return seen

    with Server(workers=2) as server, ThreadPoolExecutor(clients) as pool:
        end, probes = time.monotonic() + seconds, []
        results = pool.map(client, range(clients))
        while (start := time.monotonic()) < end:
            assert server.get("/healthz").status == 200
            probes.append(time.monotonic() - start)
            time.sleep(0.2)
        seen = sum(results, Counter[object]())
        print(f"crowd: {dict(seen)}; the slowest of {len(probes)} health checks took {max(probes):.2f} s")
        assert seen.keys() <= {"right", 429} and seen["right"] > seen[429] and served == set(files)
        assert max(probes) < 3  # the time-out of the readiness probe in deploy/kubernetes


def leaks(early: int = 5_000, late: int = 50_000) -> None:
    large = [saved(blocks(600, 800), format) for format in ("utah-rle", "png", "jpeg")]
    small = [*_small_files(), b.zipped(dict(zip("abc", _small_files(), strict=False)))]
    paths = [*(f"/convert?to={to}" for to in samples()), "/preview?size=8", "/info", "/batch", "/upload"]

    def send(number: int) -> int:
        seeded = random.Random(number)
        data = seeded.choice(large if number % 100 == 0 else small)
        reply = server.post(seeded.choice(paths), mutated(data, seeded) if number % 5 == 1 else data)
        assert reply.status < 500, (number, reply.body)
        if reply.status == 201:
            assert request(server.port, "DELETE", reply.headers["location"]).status == 204
        return reply.status

    with Server(max_pixels=1 << 22) as server, ThreadPoolExecutor(4) as pool:
        marks, processes = [], set(server.processes())
        for numbers in (range(early), range(early, late)):
            statuses = Counter(pool.map(send, numbers))
            assert statuses[200] > len(numbers) / 2 and statuses[201], statuses
            time.sleep(1)
            marks.append((server.memory(), len(server.descriptors())))
        (memory, descriptors), (memory_later, descriptors_later) = marks
        print(f"leaks: {memory / MIB:.1f} then {memory_later / MIB:.1f} MiB")
        print(f"leaks: {descriptors} then {descriptors_later} descriptors")
        assert memory_later <= 1.1 * memory and descriptors_later == descriptors and not server.temporary_files()
        assert set(server.processes()) == processes  # a new process would hide what the old one had leaked


if __name__ == "__main__":
    runs = {run.__name__: run for run in (damaged, too_large, crowd, leaks)}
    parser = argparse.ArgumentParser("make soak ARGS=", description=__doc__)
    parser.add_argument("runs", nargs="*", help=f"any of {', '.join(runs)}; by default, all")
    for name in parser.parse_args().runs or runs:
        runs[name]()
