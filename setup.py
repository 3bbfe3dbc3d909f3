"""Compiles every kernel in cython_src. GFLOW_BOUNDSCHECK=1 turns index checks on; a -O level in CFLAGS is kept."""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("GFLOW_BOUNDSCHECK", "0") not in ("", "0")
BUILD = "build/checked" if CHECKED else "build/fast"
CHOSEN = [flag for flag in os.environ.get("CFLAGS", "").split() if flag.startswith("-O")]
LEVEL = CHOSEN[-1] if CHOSEN else "-O1" if CHECKED else "-O3"
# Fused multiply-add would make pivots, and so the choice among equal optima, differ between processors.
FLAGS = [] if sys.platform == "win32" else [LEVEL, "-g0", "-ffp-contract=off"]
# Cython's memoryview support is most of a small kernel's C code. This module holds it once for all of them.
RUNTIME = "pyscipopt_gflow.kernels._runtime"

# Cython finds a kernel's header by the kernel's dotted name, so the headers are laid out as the package is.
headers = Path(BUILD, "headers", "pyscipopt_gflow", "kernels")
headers.mkdir(parents=True, exist_ok=True)
for header in Path("cython_src").rglob("*.pxd"):
    shutil.copy2(header, headers)

kernels = [
    Extension(f"pyscipopt_gflow.kernels.{source.stem}", [source.as_posix()], extra_compile_args=FLAGS)
    for source in sorted(Path("cython_src").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        [*kernels, Extension(RUNTIME, ["_runtime.c"], extra_compile_args=FLAGS)],
        shared_utility_qualified_name=RUNTIME,
        build_dir=BUILD,
        include_path=[f"{BUILD}/headers", "cython_src/common"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
