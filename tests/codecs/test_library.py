import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageFile, ImageSequence

import paleopix.codecs
from paleopix.codecs import BadOption, Damaged, LossWarning, Lossy, RowWriter
from paleopix.codecs.core.cpus import usable_cpus
from tests.support import building as b
from tests.support.pictures import info, metadata, noise, saved, seen

PIXELS = noise(5, 7)
EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_exported_names():
    errors = {
        "PaleopixError",
        "BadOption",
        "Damaged",
        "LimitExceeded",
        "Lossy",
        "TimedOut",
        "UnknownFormat",
        "Unsupported",
    }
    types = {"Frame", "Header", "Layout", "Limits", "LossWarning", "PictureFile", "RowWriter"}
    types |= {"ConversionOptions", "ReadingOptions", "RowWriterOptions", "SavingOptions"}
    assert set(paleopix.codecs.__all__) == {"open", "save", "convert", "register_pillow"} | errors | types


def test_no_web_framework_is_imported():
    code = (
        "import sys, paleopix.codecs, paleopix.app.cli; print({'fastapi', 'starlette', 'uvicorn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_file_gives_its_header_an_array_an_image_and_rows(tmp_path):
    paleopix.codecs.save(PIXELS, tmp_path / "a.rle")
    with paleopix.codecs.open(tmp_path / "a.rle") as file:
        (frame,) = file.frames
        assert (file.format, frame.header.width, frame.header.height) == ("utah-rle", 7, 5)
        for pixels in (frame.to_array(), frame.to_pillow(), list(frame.rows())):
            assert np.array_equal(pixels, PIXELS)


def test_the_extension_names_the_format(tmp_path):
    paleopix.codecs.convert(io.BytesIO(saved(PIXELS, "png")), tmp_path / "a.p.Z")
    assert (info(tmp_path / "a.p.Z")["format"], info(tmp_path / "a.p.Z")["wrappers"]) == ("img", ["compress"])
    with pytest.raises(BadOption, match="names no format"):
        paleopix.codecs.save(PIXELS, tmp_path / "a.xyz")


def test_a_failure_leaves_the_old_file(tmp_path):
    (tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(Damaged):
        paleopix.codecs.convert(saved(PIXELS, "picfile")[:-1], tmp_path / "a.png")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.png", b"old")]


def test_rows_can_be_written_one_by_one(tmp_path):
    with RowWriter(tmp_path / "a.bit", 7, 3) as writer:
        for row in PIXELS:
            writer.write(row)
        with pytest.raises(ValueError, match="21 bytes"):
            writer.write(b"short")
    assert np.array_equal(seen(tmp_path / "a.bit"), PIXELS)


def test_an_array_of_other_than_bytes_is_refused():
    with pytest.raises(ValueError, match="float64"):
        saved(PIXELS / 255, "png")


@pytest.mark.parametrize(
    "name", ["spheres.rle", "dusk.bit", "ripples.pic", "island.p.Z", "cursor.txt", "digits.subfont"]
)
def test_pillow_opens_our_formats(name):
    paleopix.codecs.register_pillow()
    with Image.open(EXAMPLES / name) as image:
        mode, size = image.mode, image.size
        assert np.array_equal(image.convert("RGBA"), seen(EXAMPLES / name, "RGBA"))
        assert (image.mode, image.size) == (mode, size)


def test_pillow_saves_them_with_options_and_metadata(tmp_path):
    paleopix.codecs.register_pillow()
    Image.open(EXAMPLES / "digits.subfont").save(tmp_path / "x.bit")
    assert (tmp_path / "x.bit").read_bytes() == (EXAMPLES / "digits.subfont").read_bytes()
    with pytest.warns(LossWarning, match="depth-reduced"):
        Image.fromarray(PIXELS).save(tmp_path / "x.bit", chan="r5g6b5")
    assert metadata(tmp_path / "x.bit")["chan"] == "r5g6b5"


def test_pillow_steps_through_frames_and_fails_as_it_does():
    paleopix.codecs.register_pillow()
    image = Image.open(io.BytesIO(saved(PIXELS[:1, :, :1], "rle") + saved(PIXELS, "rle")))
    image.load()
    image.seek(1)
    assert image.n_frames == 2
    assert np.array_equal(image, PIXELS)
    with pytest.raises(OSError, match="ends after"):
        Image.open(io.BytesIO(b.picfile("dump", (0, 0, 2, 2), [0]))).load()


@pytest.mark.parametrize(("quota", "cpus"), [("50000 100000\n", 1), ("max 100000\n", None)])
def test_a_cpu_quota_is_obeyed(tmp_path, quota, cpus):
    (tmp_path / "cpu.max").write_text(quota)
    assert usable_cpus(tmp_path) == (cpus or usable_cpus(tmp_path / "none"))


def test_save_takes_several_frames(tmp_path):
    frames = [PIXELS, Image.fromarray(255 - PIXELS)]
    for to in "rle", "tiff", "png":
        paleopix.codecs.save(iter(frames), tmp_path / f"a.{to}")
        for data in tmp_path / f"a.{to}", saved(frames, to):
            assert np.array_equal(seen(data, frame=1), 255 - PIXELS)
    with pytest.raises(BadOption, match="holds one picture"):
        saved(frames, "jpeg")
    with pytest.raises(ValueError, match="no picture"):
        saved([], "png")
    assert len(b.unzipped(saved(frames, "jpeg", frame="all"))) == 2
    assert saved([PIXELS], "jpeg") == saved(PIXELS, "jpeg")


def test_save_takes_pillow_s_frames_with_their_delays():
    film = Image.open(io.BytesIO(saved([PIXELS, 255 - PIXELS], "png", delay=30)))
    copy = saved(ImageSequence.Iterator(film), "png")
    assert [frame["delay"] for frame in info(copy)["frames"]] == [30, 30]
    assert np.array_equal(seen(copy, frame=0), PIXELS)


def test_save_takes_metadata():
    data = saved(PIXELS, "picfile", origin=(-3, 4), resolution=300, comments=["by=Zoë", b"at=home"], strict=True)
    assert all(line in data for line in (b"WINDOW=-3 4 4 9\n", b"RES=300 300\n", "by=Zoë\nat=home\n".encode()))
    assert info(saved(PIXELS, "rle", origin=(3, 4), strict=True))["frames"][0]["origin"] == (3, 4)
    with paleopix.codecs.open(data) as file:
        assert metadata(saved(file.frames[0], "picfile", comments="by=me"))["comments"] == ["by=me"]


@pytest.mark.parametrize(
    "keywords", [{"origin": (1.5, 0)}, {"origin": (1 << 31, 0)}, {"resolution": 0}, {"comments": [7]}], ids=str
)
def test_bad_metadata_is_refused(keywords):
    with pytest.raises(BadOption, match=next(iter(keywords))):
        saved(PIXELS, "png", **keywords)


def test_pillow_saves_all_frames(tmp_path):
    paleopix.codecs.register_pillow()
    image = Image.open(io.BytesIO(saved([PIXELS, 255 - PIXELS], "rle")))
    image.save(tmp_path / "a.bit", save_all=True, append_images=[Image.fromarray(PIXELS // 2)])
    assert np.array_equal([seen(tmp_path / "a.bit", frame=n) for n in range(3)], [PIXELS, 255 - PIXELS, PIXELS // 2])
    assert image.tell() == 0
    with pytest.raises(OSError, match="holds one picture"):
        image.save(tmp_path / "a.pic", save_all=True)


def test_pillow_s_usual_keys_work_and_survive_pickling(tmp_path):
    paleopix.codecs.register_pillow()
    Image.fromarray(PIXELS).save(tmp_path / "a.pic", dpi=(200, 100), comment="by=me")
    with Image.open(tmp_path / "a.pic") as opened:
        image = pickle.loads(pickle.dumps(opened))
    assert (image.format, image.info["dpi"], image.info["comment"]) == ("PICFILE", (200, 100), b"by=me")
    assert np.array_equal(pickle.loads(pickle.dumps(image)), PIXELS)
    image.save(tmp_path / "b.pic")
    assert (tmp_path / "b.pic").read_bytes() == (tmp_path / "a.pic").read_bytes()


@pytest.mark.parametrize("to", ["picfile", "plan9", "img"])
def test_pillow_loads_truncated_images_when_told_to(monkeypatch, to):
    paleopix.codecs.register_pillow()
    pixels = noise(200, 50, levels=4)
    data = saved(pixels, to)
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    with pytest.warns(LossWarning, match="truncated"):
        loaded = np.asarray(Image.open(io.BytesIO(data[: len(data) * 2 // 3])).convert("RGB"))
    assert 50 < (loaded == pixels).all(axis=(1, 2)).sum() < 200


def test_pillow_loads_the_rows_that_a_cut_utah_file_has(monkeypatch):
    paleopix.codecs.register_pillow()
    cut = saved(PIXELS, "utah-rle")[:-9]
    with pytest.raises(OSError, match="utah-rle"):
        Image.open(io.BytesIO(cut)).load()
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    with pytest.warns(LossWarning, match="truncated"):
        assert np.array_equal(np.asarray(Image.open(io.BytesIO(cut)))[-4:], PIXELS[-4:])


def test_save_takes_each_frame_of_an_array_that_is_drawn_on_again():
    def film():
        canvas = np.empty_like(PIXELS)
        for level in range(3):
            canvas[:] = level
            yield canvas

    data = saved(film(), "rle")
    assert [seen(data, frame=n).max() for n in range(3)] == [0, 1, 2]


def test_save_takes_a_stack_of_frames():
    assert saved(np.stack([PIXELS, 255 - PIXELS]), "rle") == saved([PIXELS, 255 - PIXELS], "rle")


@pytest.mark.parametrize("duration", [-5, [10, 20], float("nan")], ids=str)
def test_a_duration_that_is_no_time_is_refused(duration):
    image = Image.fromarray(PIXELS)
    image.info["duration"] = duration
    with pytest.raises(BadOption, match="duration"):
        saved([image, image], "png")


def test_a_file_is_changed_in_place_unless_strict_refuses(tmp_path):
    (path := tmp_path / "a.png").write_bytes(film := saved([PIXELS, 255 - PIXELS], "png"))
    with pytest.raises(Lossy):
        paleopix.codecs.convert(path, path, strict=True)
    assert path.read_bytes() == film
    assert paleopix.codecs.convert(path, path) and len(info(path)["frames"]) == 1
