"""From files to results: the registry, opening, conversion and description."""
