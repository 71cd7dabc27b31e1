"""Small pictures of our own making, for the page and the docs. `python -m paleopix.examples.draw` makes them."""
