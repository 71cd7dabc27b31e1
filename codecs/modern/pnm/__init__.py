"""PBM, PGM, PPM and PAM."""
