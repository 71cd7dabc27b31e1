"""A plain reader of Plan 9's compression, which insists on every rule that any original reader does."""

import re


def strictly_decoded(file):
    """Return the same image, uncompressed."""
    header, at = file[11:71], 71
    chan, *corners = header.split()
    left, y, right, bottom = map(int, corners)
    depth = sum(map(int, re.findall(rb"[0-9]", chan)))
    row_bytes = -(-right * depth // 8) - left * depth // 8
    pixels = bytearray()
    while y < bottom:
        assert re.fullmatch(rb"([ 0-9-]{11} ){2}", file[at : at + 24])
        end_y, size = map(int, file[at : at + 24].split())
        assert y < end_y <= bottom and 0 < size <= 6000
        codes, at, block = file[at + 24 : at + 24 + size], at + 24 + size, bytearray()
        place = 0
        while place < size:
            code, start = codes[place], len(block)
            if code >= 128:
                block += codes[place + 1 : place + code - 126]
                place += code - 126
            else:
                back = ((code & 3) << 8 | codes[place + 1]) + 1
                assert back <= len(block), "a copy reaches before its block"
                for _ in range((code >> 2) + 3):
                    block.append(block[-back])
                place += 2
            assert start // row_bytes == (len(block) - 1) // row_bytes, "a code word crosses a row's end"
        assert place == size and len(block) == (end_y - y) * row_bytes
        pixels, y = pixels + block, end_y
    return header + pixels + file[at:]
