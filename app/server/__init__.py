"""`paleopix serve`: uvicorn's supervisor and workers, with the time-outs that it lacks."""
