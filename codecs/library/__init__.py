"""The public API, which paleopix.codecs exports."""
