"""The service and the command line. Both are thin: the work is in paleopix.codecs."""
