from PIL import Image

from .. import building as b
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
        ],
    }
