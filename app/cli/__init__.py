"""The command line."""

import gc
import os
import sys

_INTERRUPTED = 130  # as in `Exit`, which may not be loaded yet


def main() -> None:
    """Loading takes longer than converting an icon, so it is spared idle threads and garbage collection."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start one for each core, and we use none
    gc.disable()
    try:
        from ..process import prepare_process
        from .commands import paleopix
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    gc.freeze()  # modules live to the end
    gc.enable()
    prepare_process()
    paleopix(prog_name="paleopix")
