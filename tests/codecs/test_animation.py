"""animate=true, as Pillow plays the result."""

import io

import numpy as np
import pytest
from PIL import Image, ImageSequence

from paleopix.codecs import BadOption, LimitExceeded, Limits, convert
from paleopix.codecs.pipeline import describe_abilities
from tests.support import building as b
from tests.support import png_building as p
from tests.support.pictures import by_pillow, converted, info, noise, saved, warnings_of

TARGETS = ["gif", "webp", "png"]
FRAMES = [noise(4, 6, seed=seed, levels=3) for seed in range(3)]
FILM = b"".join(saved(frame, "utah-rle") for frame in FRAMES)
IMAGES = [Image.fromarray(frame) for frame in FRAMES]
TIMED = by_pillow(IMAGES[0], "PNG", save_all=True, append_images=IMAGES[1:], duration=[30, 70, 250], loop=3)


def played(data, mode="RGB"):
    return np.array([np.asarray(frame.convert(mode)) for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data)))])


def timing(data):
    image, delays = Image.open(io.BytesIO(data)), []
    loop = image.info["loop"]
    for frame in ImageSequence.Iterator(image):
        frame.load()
        delays.append(frame.info["duration"])
    return delays, loop + 1 if loop and image.format == "GIF" else loop  # GIF counts the repeats


@pytest.mark.parametrize("to", TARGETS)
def test_all_frames_make_one_file(to):
    data, warnings = converted(FILM, to, animate=True)
    assert np.array_equal(played(data), FRAMES)
    assert (timing(data), warnings) == (([100] * 3, 0), set())


@pytest.mark.parametrize("to", TARGETS)
def test_timing_is_carried_unless_it_is_given(to):
    assert timing(converted(TIMED, to, animate=True, metadata="strip", zoom=2)[0]) == ([30, 70, 250], 3)
    assert timing(converted(TIMED, to, animate=True, delay=40, loop=0)[0]) == ([40] * 3, 0)


def test_timing_is_described_and_its_loss_named():
    assert [frame["delay"] for frame in info(TIMED)["frames"]] == [30, 70, 250]
    assert (info(TIMED)["loop"], info(TIMED)["warnings"]) == (3, [])
    assert "timing" in convert(TIMED, io.BytesIO(), to="tiff", frame="all")["metadata-dropped"]
    assert warnings_of(FILM, frame=0, delay=5) == {"option-ignored"}
    assert {each["name"] for each in describe_abilities(Limits())["formats"] if each["animates"]} == set(TARGETS)


@pytest.mark.parametrize("to", TARGETS)
def test_frames_share_a_canvas_as_their_format_counts(to):
    def alphas(data):
        return (played(converted(data, to, animate=True, strict=True)[0], "RGBA")[..., 3] // 255).tolist()

    downward = b.plan9("k8", (0, 0, 1, 1), [9]) + b.plan9("r8g8b8", (1, 1, 3, 2), range(6))
    upward = b.utah((1, 1), 1, b.set_color(0), b.span(9)) + b.utah((2, 1), 1, origin=(1, 1))
    assert alphas(downward) == [[[1, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 1, 1]]]
    assert alphas(upward) == [[[0, 0, 0], [1, 0, 0]], [[0, 1, 1], [0, 0, 0]]]


def test_geometry_is_of_the_canvas():
    data = b.plan9("k8", (0, 0, 1, 1), [9]) + b.plan9("k8", (1, 0, 3, 1), [20, 30])
    assert played(converted(data, animate=True, crop="2,0,1,1")[0], "LA").tolist() == [[[[0, 0]]], [[[30, 255]]]]


def test_the_canvas_is_within_the_limits():
    with pytest.raises(LimitExceeded, match="90001×90001"):
        converted(b.plan9("k8", (0, 0, 1, 1), [0]) + b.plan9("k8", (90000, 90000, 90001, 90001), [0]), animate=True)


def test_what_only_a_later_frame_says_is_named():
    data = b.utah((1, 1), 1) + b.utah((1, 1), 1, comments=b"by=me\0")
    assert "later frames' comments" in convert(data, io.BytesIO(), animate=True)["metadata-dropped"]


def test_a_poster_is_left_out():
    data = by_pillow(IMAGES[0], "PNG", save_all=True, append_images=IMAGES[1:], default_image=True, duration=50)
    result, warnings = converted(data, "webp", animate=True)
    assert np.array_equal(played(result), FRAMES[1:]) and warnings == {"frames-dropped"}


def test_a_poster_s_one_frame_keeps_its_timing():
    data = p.animation([p.frame(FRAMES[1], delay=(7, 100))], 8, 2, default=FRAMES[0], loop=2)
    result, warnings = converted(data, "gif", animate=True)
    assert np.array_equal(played(result), FRAMES[1:2]) and timing(result) == ([70], 2)
    assert warnings == {"frames-dropped"}


def test_a_first_frame_without_a_delay_is_no_poster():
    data = by_pillow(IMAGES[0], "GIF", save_all=True, append_images=IMAGES[1:], duration=[0, 70, 250], optimize=False)
    assert info(data)["frames"][0]["delay"] is None
    result, warnings = converted(data, "webp", animate=True)
    assert np.array_equal(played(result), FRAMES) and timing(result) == ([100, 70, 250], 1) and not warnings


def test_one_frame_is_a_still():
    assert saved(FRAMES[0], "gif", animate=True) == saved(FRAMES[0], "gif")


@pytest.mark.parametrize("options", [{"to": "jpeg"}, {"frame": 1}], ids=str)
def test_what_cannot_be_animated_is_refused(options):
    with pytest.raises(BadOption, match="animate"):
        converted(FILM, animate=True, **options)


def test_a_zip_s_name_never_gets_an_animation(tmp_path):
    with pytest.raises(BadOption, match=r"ends in \.zip"):
        convert(FILM, tmp_path / "a.zip", to="gif", animate=True)


def test_a_picture_s_name_never_gets_a_zip(tmp_path):
    for to in *TARGETS, "apng":
        convert(FILM, tmp_path / f"a.{to}", frame="all")
        assert np.array_equal(played((tmp_path / f"a.{to}").read_bytes()), FRAMES)
    for name, options in ("b.jpg", {}), ("b.gif", {"animate": False}):
        with pytest.raises(BadOption, match="holds one picture"):
            convert(FILM, tmp_path / name, frame="all", **options)
    convert(FILM, tmp_path / "a.zip", frame="all", to="gif")
    assert len(b.unzipped((tmp_path / "a.zip").read_bytes())) == len(b.unzipped(converted(FILM, frame="all")[0])) == 3
