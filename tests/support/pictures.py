"""Making pictures, converting them, and looking at the results."""

import io
import subprocess
import tempfile

import numpy as np
from PIL import Image

import paleopix.codecs
from paleopix.codecs import pipeline


def noise(height, width, channels=3, seed=0, levels=256):
    steps = np.random.default_rng(seed).integers(0, levels, (height, width, channels))
    return (steps * 255 // (levels - 1)).astype(np.uint8)


def blocks(height, width, channels=3, seed=0, levels=256, size=5):
    """Noise with runs in it."""
    coarse = noise(-(-height // 2), -(-width // size), channels, seed, levels)
    return coarse.repeat(2, axis=0).repeat(size, axis=1)[:height, :width]


def saved(picture, to, **options):
    paleopix.codecs.save(picture, file := io.BytesIO(), to=to, **options)
    return file.getvalue()


def converted(data, to="png", **options):
    """Return the file, and the warnings' codes."""
    warnings = paleopix.codecs.convert(data, file := io.BytesIO(), to=to, **options)
    return file.getvalue(), set(warnings)


def previewed(data, size, **options):
    with pipeline.Job(pipeline.preview_options(pipeline.as_text({"size": size, **options}))) as job:
        return b"".join(pipeline.preview(pipeline.open_files([pipeline.Source.of(data)], job), job).data.chunks())


def by_pillow(image, format, **settings):
    image = (
        Image.fromarray(image.squeeze(2) if image.shape[2:] == (1,) else image)
        if isinstance(image, np.ndarray)
        else image
    )
    image.save(file := io.BytesIO(), format, **settings)
    return file.getvalue()


def shown(data, mode="RGB"):
    """What Pillow sees in a modern file."""
    return np.asarray(Image.open(io.BytesIO(data)).convert(mode))


def seen(data, mode="RGB", **options):
    """What Pillow sees in our PNG of a file."""
    return shown(converted(data, **options)[0], mode)


def as_mode(pixels, mode):
    return shown(by_pillow(pixels, "PNG"), mode)


def warnings_of(data, to="png", **options):
    return converted(data, to, **options)[1]


def info(data, **options):
    with paleopix.codecs.open(data, **options) as file:
        return file.info()


def metadata(data, frame=0, **options):
    return info(data, **options)["frames"][frame]["metadata"]


def piped(command, data):
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, shell=True, input=data, capture_output=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout
