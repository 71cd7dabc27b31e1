"""What each worker process does before it serves."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
from pathlib import Path

from fastapi import FastAPI

from ..main import create_app
from ..process import prepare_process
from ..run_dir import RUN_DIR_VARIABLE


def start() -> FastAPI:
    prepare_process()
    logging.captureWarnings(True)
    threading.Thread(target=_stop_with_the_supervisor, daemon=True).start()
    app = create_app(run_dir=Path(os.environ[RUN_DIR_VARIABLE]))
    gc.freeze()
    return app


def _stop_with_the_supervisor() -> None:
    """After a `kill -9` of it, an orphan would hold the port against the restart."""
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGKILL)
