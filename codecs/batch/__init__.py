"""Many files at once. The service and the command line share all of it, and it imports no web framework."""

from .archive import zip_of_results
from .options import BATCH_OPTIONS, batch_options
from .plan import expand

__all__ = ["BATCH_OPTIONS", "batch_options", "expand", "zip_of_results"]
