from PIL import Image

from .. import building as b
from .. import png_building as p
from ..pictures import blocks, by_pillow


def samples():
    color, veiled = blocks(6, 13), blocks(6, 13, 4)
    mapped = Image.fromarray(color).quantize(7)
    frames = [Image.fromarray(blocks(6, 13, seed=seed)) for seed in range(3)]
    several = {"save_all": True, "append_images": frames[1:]}
    return {
        "png": [
            *(by_pillow(image, "PNG") for image in (veiled, mapped)),
            by_pillow(frames[0], "PNG", **several),
            b.png(1, 2, 16, 2, [range(6), range(6, 12)], b.png_chunk(b"tEXt", b"Title\0x")),
            p.still(p.random_samples(9, 5, 0, 2), 2, 0, b.png_chunk(b"tRNS", b"\0\1"), interlaced=True, split=9),
            p.animation(
                [p.frame(veiled[:3, :3], 1, 0, 2, 1), p.frame(veiled[:2, :2], 0, 1, 1, 1)], 8, 6, default=veiled
            ),
        ],
    }
