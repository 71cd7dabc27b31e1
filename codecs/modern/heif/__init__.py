"""HEIC and AVIF: the same container around two video codecs."""
