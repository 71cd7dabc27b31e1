"""A program: converts one file under ever larger memory caps, and prints how each try ended, up to the first success.

Arguments: the file, the step in KiB, and the options as JSON. It is its own process so that its heap has no slack.
"""

import hashlib
import io
import json
import os
import re
import resource
import signal
import sys
from pathlib import Path

import paleopix.codecs
from paleopix.codecs.pipeline import load_deferred


def ending(path, options):
    try:
        warnings = paleopix.codecs.convert(path, output := io.BytesIO(), **options)
        return f"{hashlib.sha256(output.getbuffer()).hexdigest()} {warnings}"
    except MemoryError:
        return "MemoryError"
    except Exception as error:
        return repr(error)


def in_a_child(room, path, options):
    reader, writer = os.pipe()
    if not (child := os.fork()):
        signal.alarm(30)
        if room is not None:
            used = int(re.search(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[1]) << 10
            resource.setrlimit(resource.RLIMIT_DATA, (used + room, resource.RLIM_INFINITY))
        os.write(writer, ending(path, options).encode())
        os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        return pipe.read() or f"died with status {os.waitpid(child, 0)[1]}"


if __name__ == "__main__":
    path, step, options = sys.argv[1], int(sys.argv[2]) << 10, json.loads(sys.argv[3])
    load_deferred()  # as a job process does before it is capped
    uncapped, endings = in_a_child(None, path, options), []
    while uncapped not in endings and len(endings) * step < 1 << 29:
        endings.append(in_a_child(len(endings) * step, path, options))
    print(json.dumps({"uncapped": uncapped, "capped": endings}))
