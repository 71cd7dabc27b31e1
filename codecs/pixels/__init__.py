"""Changes to pixels, band by band. Each takes a picture and returns one that does the work as it is read."""
