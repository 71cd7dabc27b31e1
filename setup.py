"""Maps app/ and codecs/ into the paleopix namespace, and compiles the kernels."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

TOPS = [Path("app"), Path("codecs"), Path("examples")]


def dotted(path: Path) -> str:
    return ".".join(("paleopix", *path.parts))


kernels = [
    Extension(dotted(path.with_suffix("")), [str(path)], extra_compile_args=["-O3", "-g0"])
    for path in sorted(Path("codecs").rglob("*.pyx"))
]

setup(
    packages=sorted(dotted(path.parent) for top in TOPS for path in top.rglob("__init__.py")),
    ext_modules=cythonize(
        kernels,
        build_dir="build/cython",
        # Kernels read strangers' bytes. Without wraparound, a negative index is out of bounds too.
        compiler_directives={
            "language_level": 3,
            "boundscheck": True,
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": False,
        },
    ),
    options={"build_ext": {"parallel": True}},
)
