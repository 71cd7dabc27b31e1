"""What pictures come wrapped or packed in: .Z, .gz, zip and tar."""
