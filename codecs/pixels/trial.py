"""Finding out whether a picture fits a layout, by trying."""

from collections.abc import Callable

from ..core.job import Job
from ..core.model import Picture

Fit = Callable[[Picture, Job], Picture]


def fits(fit: Fit, picture: Picture, job: Job) -> bool:
    """Whether `fit` loses nothing. It reads the picture up to the first loss, and warns of none."""
    trial = job.child()
    return not any(trial.warnings for _ in fit(picture, trial).bands())
