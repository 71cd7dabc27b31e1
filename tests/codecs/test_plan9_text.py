import numpy as np
import pytest

from paleopix.codecs import Damaged, UnknownFormat
from tests.support.pictures import converted, noise, saved, seen

INK = noise(48, 48, 1, levels=2)[:, :, 0] == 0
WORDS = [f"0x{word:04x}," for word in np.packbits(INK).view(">u2")]


def lines(words, per_line):
    return "".join(" ".join(words[at : at + per_line]) + "\n" for at in range(0, len(words), per_line))


FACE = lines(WORDS, 3)


@pytest.mark.parametrize(
    "data",
    [
        FACE.encode(),
        FACE.replace("\n", "\r\n").encode(),
        FACE.replace("\n", "\r").encode(),
        FACE.replace("\n", "  \n\n").encode(),
        FACE.replace(" ", "").rstrip(",\n").encode(),
        FACE.upper().encode(),
        *(FACE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        f"/* 0x1234, Zoë */\n{FACE}// the end\n".encode(),
        f"static unsigned short face[48*3] = {{\n{FACE}}};\n".encode(),
        f"{FACE}}}\n".encode(),
        lines(WORDS, 1).encode(),
        *(FACE.replace(" ", "\xa0").encode(encoding) for encoding in ("utf-8", "cp1252", "utf-16")),
    ],
    ids=range(16),
)
def test_a_face_is_the_same_however_it_was_saved(data):
    assert np.array_equal(seen(data, "L") == 0, INK)


def test_a_face_of_longs_has_two_bits():
    assert seen(b"0x1b000000, 0x00000000, 0x00000000,\n" * 48, "L")[0, :5].tolist() == [255, 170, 85, 0, 255]


def test_a_texture_has_four_rows_to_a_line():
    assert seen(f"Texture t = {{\n{lines(WORDS[:16], 4)}}};".encode()).shape == (16, 16, 3)


def test_width_settles_ragged_lines():
    ragged = (lines(WORDS[:3], 3) + lines(WORDS[3:12], 5)).encode()
    with pytest.raises(UnknownFormat, match="width=N"):
        converted(ragged)
    assert np.array_equal(seen(ragged, "L", width=48) == 0, INK[:4])


@pytest.mark.parametrize("cut", [3, 9])
def test_a_last_row_cut_short_is_damage(cut):
    with pytest.raises(Damaged):
        converted(FACE[:-cut].encode())
    assert np.array_equal(seen(FACE[:-cut].encode(), "L", salvage=True) == 0, INK[:47])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_stray_word_is_quoted_as_it_was_typed(encoding):
    with pytest.raises(Damaged, match="'Zoë' is not"):
        converted(f"{FACE}Zoë, 0x0000".encode(encoding))


def test_xbm_is_not_taken_for_it():
    with pytest.raises(UnknownFormat):
        converted(b"static char x_bits[] = {\n" + b"0x01, 0x80,\n" * 16 + b"};\n")


def test_faces_are_written_in_shorts_and_cursors_in_bytes():
    assert saved(np.uint8(~INK) * 255, "plan9-text").decode() == FACE
    assert saved(np.zeros((16, 16), np.uint8), "plan9-text") == b"0xff, 0xff,\n" * 16
