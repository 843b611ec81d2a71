"""The recipe for Spack. It builds the checkout that holds it."""

# Spack supplies the names of a recipe, from other places in each release.
# ruff: noqa: F403, F405
# mypy: disable-error-code="name-defined, call-arg"

from pathlib import Path

from spack.package import *


class Bathmos(CMakePackage):  # type: ignore[misc]
    """Preconditioners for sparse linear systems, built on Trilinos."""

    git = Path(__file__).resolve().parents[4].as_uri()

    license("BSD-3-Clause")
    version("main", branch="main")

    variant("fortran", default=True, description="The Fortran module")
    variant("mumps", default=True, description="The direct solver")
    variant("petsc", default=False, description="The plug-in for PETSc")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("cmake@3.20:", type="build")
    depends_on("pkgconfig", type="build", when="+petsc")
    depends_on("mpi")
    depends_on("trilinos@13.2: +mpi +tpetra +belos +ifpack2 +amesos2 +thyra +stratimikos")
    depends_on("mumps +mpi +float +double +complex", when="+mumps")
    depends_on("metis ~int64", when="+mumps")
    depends_on("petsc@3.18: +mpi +double ~complex", when="+petsc")

    def cmake_args(self) -> list[str]:
        return [
            self.define("BATHMOS_BUILD_PROGRAM", False),
            self.define("BATHMOS_NATIVE", False),  # Spack's compiler sets the target
            self.define("BATHMOS_UNITY_BUILD", True),
            self.define_from_variant("BATHMOS_WITH_MUMPS", "mumps"),
            self.define("CMAKE_DISABLE_FIND_PACKAGE_PkgConfig", self.spec.satisfies("~petsc")),
            *([] if self.spec.satisfies("+fortran") else ["-DCMAKE_Fortran_COMPILER=NOTFOUND"]),
        ]
