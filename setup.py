"""Build the optional kernel; everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("sage_dispstruct/_arithmetic")


class OptionalBuild(build_ext):
    """Go on without the kernel if it cannot be built, unless SAGE_DISPSTRUCT_REQUIRE_KERNEL is set."""

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            if os.environ.get("SAGE_DISPSTRUCT_REQUIRE_KERNEL"):
                raise
            print(f"sage_dispstruct: installing without the compiled kernel ({error})", file=sys.stderr)
            self.extensions = []


kernel = Extension(
    "sage_dispstruct._arithmetic._kernel",
    [str(SOURCE / "_kernel.pyx")],
    depends=sorted(map(str, SOURCE.glob("kernel/*.h"))),
    include_dirs=[str(SOURCE)],
    language="c++",
    # The modular products are exact only if each operation is rounded as written.
    extra_compile_args=[
        "-std=c++17",
        "-O3",
        "-g0",
        "-ffp-contract=off",
        "-fno-fast-math",
        "-fvisibility=hidden",
        "-Wno-maybe-uninitialized",
    ],
    extra_link_args=["-pthread"],
)

setup(ext_modules=cythonize([kernel], build_dir="build", quiet=True), cmdclass={"build_ext": OptionalBuild})
