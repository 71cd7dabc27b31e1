"""What release 1.0.0 (commit 5c33b25) offered and wrote. Every later release must honor all of it."""

from pathlib import Path

DATA = Path(__file__).with_name("1.0.0")
