import numpy as np
import pytest

from paleopix.codecs import Damaged, UnknownFormat, Unsupported
from tests.support.building import compressed, gzipped, img, img_section, img_set, tarred, unzipped, zipped
from tests.support.pictures import converted, metadata, noise, saved, seen, warnings_of

PIXELS = noise(3, 4)
SET = img_set(PIXELS)


@pytest.fixture
def loose(tmp_path):
    def write(files):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        return [tmp_path / name for name in files]

    return write


def test_a_mapped_picture_and_its_associated_data_survive_png():
    file = img(2, 1, range(9), [2, 0], b"GDA \xff\0\n")
    assert seen(file).tolist() == [[[6, 7, 8], [0, 1, 2]]]
    assert metadata(file)["associated_data"] == "GDA ÿ\0\n"
    assert converted(converted(file)[0], "img") == (file, set())


def test_numbers_may_touch():
    assert seen(img(1000, 1001, range(6), bytes(1_001_000))).shape == (1001, 1000, 3)


def test_an_unknown_section_is_skipped_with_a_warning():
    file = img(1, 1, range(6), [1], extra=img_section(b"XX", b"PD"))
    assert (seen(file).tolist(), warnings_of(file)) == ([[[3, 4, 5]]], {"metadata-dropped"})


def test_an_index_past_the_map_is_damage():
    with pytest.raises(Damaged, match=r"pixel \(1, 1\) is color 2"):
        converted(img(2, 2, range(6), [0, 1, 1, 2]))


def test_one_color_is_written_as_two_and_a_narrow_tall_size_with_zeros():
    file = saved(np.full((1000, 61), 9, np.uint8), "img")
    assert file.startswith(b"SCMI   1AT      1200611000   2CM       6\t\t\t\0\0\0PD   61000\0")


def test_a_side_over_9999_is_refused_by_name():
    with pytest.raises(Unsupported, match="9999"):
        saved(np.zeros((1, 10000), np.uint8), "img")


def test_parts_come_in_any_order_case_and_wrapper(loose):
    files = {
        "Pic.B.z": compressed(SET["pic.b"]),
        "pic.g": SET["pic.g"],
        "PIC.A": SET["pic.a"],
        "pic.r.gz": gzipped(SET["pic.r"]),
    }
    assert np.array_equal(seen(loose(files)), PIXELS)


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: compressed(tarred(files))])
def test_parts_come_in_an_archive(pack):
    archive = pack(img_set(PIXELS, "folder/pic") | {"__MACOSX/folder/._pic.a": b"litter"})
    assert np.array_equal(seen(archive), PIXELS)
    assert warnings_of(archive) == set()


@pytest.mark.parametrize(
    "text", [b"   4   3    \n", b"\xef\xbb\xbf   4   3    \r\n", "   4   3    ".encode("utf-16"), b"00040003\n"]
)
def test_the_attribute_file_may_come_from_an_editor(text):
    assert converted(zipped(SET | {"pic.a": text})) == converted(zipped(SET))


def test_a_plane_may_look_like_a_wrapper():
    pixels = PIXELS.copy()
    pixels[0, :2, 0] = 0x1F, 0x9D
    assert np.array_equal(seen(zipped(img_set(pixels))), pixels)


def test_a_missing_or_short_part_is_named(loose):
    with pytest.raises(Damaged, match=r"lacks 'pic\.g'"):
        converted(loose({name: data for name, data in SET.items() if name != "pic.g"}))
    with pytest.raises(Damaged, match=r"'pic\.r' and 'pic\.g' and 'pic\.b'"):
        converted(loose({"pic.a": SET["pic.a"]}))
    with pytest.raises(Damaged, match=r"'pic\.b' ends after 2 of 3 rows"):
        converted(zipped(SET | {"pic.b": SET["pic.b"][:-1]}))


def test_a_library_is_no_attribute_file(loose):
    with pytest.raises(UnknownFormat):
        converted(loose({"libc.a": b"!<arch>\nand so on"}))


def test_the_four_files_are_written_as_the_spec_has_them():
    with_data = img_set(PIXELS, "picture", b"GDA 1\n")
    assert unzipped(converted(converted(zipped(with_data))[0], "img-rgb")[0]) == with_data
    assert list(unzipped(saved(PIXELS, "img-rgb", compress=True))) == [
        "picture.a",
        "picture.r.Z",
        "picture.g.Z",
        "picture.b.Z",
    ]
