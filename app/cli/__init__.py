"""The command line."""

import gc
import os

__all__ = ["main"]


def main() -> None:
    """Loading takes longer than converting an icon, so it is spared two costs."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread for each core, which we never use
    gc.disable()  # modules make no garbage, and need not be searched for it now or later
    from ..process import prepare_process
    from .commands import paleopix

    gc.freeze()
    gc.enable()
    prepare_process()
    paleopix(prog_name="paleopix")
