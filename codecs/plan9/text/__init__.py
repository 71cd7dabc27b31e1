"""The hex text that holds faces, cursors and icons."""
