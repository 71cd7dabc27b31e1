"""The stable codes for whatever a conversion loses or guesses."""

from enum import StrEnum


class Notice(StrEnum):
    ALPHA_CLAMPED = "alpha-clamped"
    ALPHA_FLATTENED = "alpha-flattened"
    ALPHA_ROUNDED = "alpha-rounded"
    CHANNELS_DROPPED = "channels-dropped"
    COLORS_CONVERTED = "colors-converted"
    COLORS_REDUCED = "colors-reduced"
    DEPTH_REDUCED = "depth-reduced"
    FRAMES_DROPPED = "frames-dropped"
    LOSSY_COMPRESSION = "lossy-compression"
    METADATA_DROPPED = "metadata-dropped"
    TRAILING_DATA = "trailing-data"
    TRUNCATED = "truncated"

    BIT_ORDER_GUESSED = "bit-order-guessed"
    CHANNELS_GUESSED = "channels-guessed"
    COLORS_GUESSED = "colors-guessed"
    COMPRESSION_SKIPPED = "compression-skipped"
    FORMAT_GUESSED = "format-guessed"
    HEADER_MODERNIZED = "header-modernized"
    INK_INVERTED = "ink-inverted"
    NOTHING_CONVERTED = "nothing-converted"
    OPTION_IGNORED = "option-ignored"
    SIZE_GUESSED = "size-guessed"

    @property
    def is_loss(self) -> bool:
        """Losses are what `strict` refuses. The other notices only inform."""
        return self not in _HARMLESS


_HARMLESS = {
    Notice.BIT_ORDER_GUESSED,
    Notice.CHANNELS_GUESSED,
    Notice.COLORS_GUESSED,
    Notice.COMPRESSION_SKIPPED,
    Notice.FORMAT_GUESSED,
    Notice.HEADER_MODERNIZED,
    Notice.INK_INVERTED,
    Notice.NOTHING_CONVERTED,
    Notice.OPTION_IGNORED,
    Notice.SIZE_GUESSED,
}

MEANINGS = {
    Notice.ALPHA_CLAMPED: "Some stored colors were brighter than their transparency allows, and were clamped.",
    Notice.ALPHA_FLATTENED: "Transparency was replaced by the background color.",
    Notice.ALPHA_ROUNDED: "Colors under partial transparency were rounded. The picture looks the same.",
    Notice.CHANNELS_DROPPED: "The file has channels, such as depth, that are not part of the result.",
    Notice.COLORS_CONVERTED: "Colors were converted to sRGB from CMYK, a color profile or other primaries.",
    Notice.COLORS_REDUCED: "Some colors were replaced by the nearest that the format can hold.",
    Notice.DEPTH_REDUCED: "Samples have fewer bits than before, so some shades merged.",
    Notice.FRAMES_DROPPED: "The file holds several pictures, and only the first was converted.",
    Notice.LOSSY_COMPRESSION: "The format's compression changes pixels slightly.",
    Notice.METADATA_DROPPED: "Some of what the file says about the picture has no place in the result.",
    Notice.TRAILING_DATA: "Bytes after the picture were not understood, and were left out.",
    Notice.TRUNCATED: "The file is cut or damaged, and part of it may be missing.",
    Notice.BIT_ORDER_GUESSED: "The fax data could be read only in the less usual bit order.",
    Notice.CHANNELS_GUESSED: "The header's channels break the format's rules, and were read as old programs read them.",
    Notice.COLORS_GUESSED: "The file does not say which color map it means, and the one that fits it better was taken.",
    Notice.COMPRESSION_SKIPPED: "A row is too wide for a compressed block, so the file is uncompressed.",
    Notice.FORMAT_GUESSED: "The file could be a picture, and was read as one, but it may be other data.",
    Notice.HEADER_MODERNIZED: "An old form of header was written in today's form. The pixels are the same.",
    Notice.INK_INVERTED: "A font's dark ink on light became light on dark, which is what the format draws with.",
    Notice.NOTHING_CONVERTED: "None of the files is a picture.",
    Notice.OPTION_IGNORED: "An option was given that has no effect on this file.",
    Notice.SIZE_GUESSED: "The text states no size, and its shape is not a usual one.",
}
