"""Today's formats, but for PNG."""

import base64

from PIL import Image

from ..pictures import blocks, by_pillow, saved

# 16×16 pixels of `blocks`, by ImageMagick, since no Python package of ours writes HEVC.
HEIC = base64.b64decode(
    "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAaptZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAAA5waXRtAAAA"
    "AAACAAAAEGlkYXQAAAAAABAAEAAAADhpbG9jAQAAAERAAAIAAQAAAAAAAAHOAAEAAAAAAAAAdwACAAEAAAAAAAAAAQAAAAAAAAAIAAAAOGlpbmYA"
    "AAAAAAIAAAAVaW5mZQIAAAEAAQAAaHZjMQAAAAAVaW5mZQIAAAAAAgAAZ3JpZAAAAADVaXBycAAAALNpcGNvAAAAc2h2Y0MBA3AAAAAAAAAAAAAe"
    "8AD8/fj4AAAPAyAAAQAYQAEMAf//A3AAAAMAkAAAAwAAAwAeugJAIQABACdCAQEDcAAAAwCQAAADAAADAB6gIIEFluqumubAgAAAAwCAAAADAIQi"
    "AAEABkQBwXPBiQAAABRpc3BlAAAAAAAAAEAAAABAAAAAFGlzcGUAAAAAAAAAEAAAABAAAAAQcGl4aQAAAAADCAgIAAAAGmlwbWEAAAAAAAAAAgAB"
    "AoECAAICA4QAAAAaaXJlZgAAAAAAAAAOZGltZwACAAEAAQAAAH9tZGF0AAAAcygBrxMh5o0R5yhn+vvoRhN9br7gTJ/YJeNkoUuOsdzW59uvjrGu"
    "njv2JQ5xB3l6gKjQ21nDwjIB3vcuF4JzEWE/rsCBrz93inRcbpWSgSdzMPU8VXP9/SHib3UsWoeHYKLNAzoVrLpucfOGnCC5V4YHhSM="
)


def samples():
    color, veiled, grey, bilevel = blocks(6, 13), blocks(6, 13, 4), blocks(6, 13, 1), blocks(9, 70, 1, levels=2, size=3)
    mapped = Image.fromarray(color).quantize(7)
    frames = [Image.fromarray(blocks(6, 13, seed=seed)) for seed in range(3)]
    several = {"save_all": True, "append_images": frames[1:]}
    return {
        "jpeg": [
            by_pillow(color, "JPEG"),
            by_pillow(grey, "JPEG", progressive=True),
            by_pillow(color, "MPO", save_all=True, append_images=[frames[1].copy()]),
            by_pillow(blocks(40, 13), "JPEG", restart_marker_rows=1),
        ],
        "webp": [by_pillow(veiled, "WEBP", lossless=True), by_pillow(frames[0], "WEBP", **several)],
        "gif": [by_pillow(mapped, "GIF", transparency=1, comment=b"hello"), by_pillow(frames[0], "GIF", **several)],
        "tiff": [by_pillow(color, "TIFF"), by_pillow(frames[0], "TIFF", compression="tiff_lzw", **several)],
        "bmp": [by_pillow(color, "BMP"), by_pillow(mapped, "BMP")],
        "heic": [HEIC],
        "avif": [by_pillow(veiled, "AVIF"), by_pillow(frames[0], "AVIF", **several)],
        "pnm": [
            saved(color, "pnm"),
            saved(bilevel, "pnm") * 2,
            b"P5 1 2 999 \1\2\3\4",
            b"P2\n#c\n2 1 15\n3 15\n",
            b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\1\2\3\4",
        ],
    }
