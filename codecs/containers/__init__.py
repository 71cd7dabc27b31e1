"""What pictures come wrapped or packed in: compression, uuencode, zip and tar."""
