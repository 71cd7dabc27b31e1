"""The four old families."""

from PIL import Image

from .. import building as b
from ..pictures import blocks, noise, saved

PICFILE_TYPES = ("runcode", "dump", "pico", "bitmap", "ccitt-g4", "ccitt-g31", "ccitt-g32", "ccir601")


def samples():
    color, veiled, grey, bilevel = blocks(6, 13), blocks(6, 13, 4), blocks(6, 13, 1), blocks(9, 70, 1, levels=2, size=3)
    mapped = Image.fromarray(color).quantize(7)
    page = saved(bilevel, "picfile", type="ccitt-g31").partition(b"\n\n")[2]
    high_first = bytes(int(f"{byte:08b}"[::-1], 2) for byte in page)
    font = b.plan9("k1", (0, 0, 16, 2), b"\xf0\x0f\x3c\xc3") + b.subfont_trailer(
        2, 2, (0, 0, 2, 0, 8), (16, 0, 0, 0, 0)
    )
    two_lines = (b.set_color(0), b.run(3, 1), b.skip_pixels(1), b.span(0, 1), b.skip_lines(1, True), b.run(6, 1, True))
    return {
        "plan9": [
            *(saved(veiled, "plan9", chan=chan) for chan in ("k1", "k4", "m8", "r5g6b5", "a8r8g8b8")),
            saved(color, "plan9", compress=False),
            b.plan9("1", (-3, -1, 5, 1), range(6)),
            b.plan9("3", (0, 0, 6, 2), [243, 239] * 6),
            font,
            font + saved(grey, "plan9"),
        ],
        "plan9-text": [
            saved(noise(16, 16, 1, levels=2), "plan9-text"),
            b"/* a face */\nuchar face[] = {\n" + saved(noise(8, 32, 1, levels=4), "plan9-text") + b"};\n",
            b.sun_icon(bilevel[:4, :20, 0]).encode(),
            b"int n;\n" + saved(noise(16, 16, 2, levels=2), "plan9-cursor", hotspot="1,2"),
            b"Texture a/b {" + b"0x8001, 017, 9, 0, " * 4 + b"};\nmain() {}\n",
        ],
        "picfile": [
            *(
                saved(bilevel if "g" in type or type == "bitmap" else veiled, "picfile", type=type)
                for type in PICFILE_TYPES
            ),
            saved(mapped, "picfile"),
            b.picfile("dump", (2, 2, 0, 0), range(20), "CHAN=mz...", "RES=300,150.5", "COMMAND=made"),
            b.picfile("binary", (0, 0, 9, 2), range(4)),
            b.picfile("ccitt-g31", (0, 0, 70, -1), high_first, "FDCS=0,3,0,2,0,0,0,0"),
        ],
        "utah-rle": [
            *(saved(pixels, "utah-rle") for pixels in (color, veiled, grey)),
            b.utah((6, 2), 1, *two_lines, maps=(3, 1, bytes(range(12))), comments=b"image_gamma=0.5\0"),
            b.utah((6, 2), 1, b.set_color(0), b.run(6, 999), b.skip_lines(1), b.run(6, 60000), bits=16) * 2,
        ],
        "img": [saved(color, "img"), b.img(2, 2, range(6), [0, 1, 1, 0], b"GDA 1", b.img_section(b"XX", b"?"))],
        "img-rgb": [saved(color, "img-rgb", compress=True), b.tarred(b.img_set(color))[:5120]],
    }
