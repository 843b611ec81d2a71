# shellcheck shell=bash
# The Python tools, each installed once in the cache. setup.sh sources this.

# shellcheck disable=SC2154
peers_home=$cache/petsc

# For the tests of the Python package, which run on Debian's Python. The linter needs its headers.
python_packages=(python3-dev pybind11-dev python3-scipy python3-mpi4py)
assemblers=(scikit-fem gmsh ngsolve pytest)
gmsh_packages=(libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1)

# python_options leaves the CMake options that build the module in `with_python`.
# shellcheck disable=SC2034
python_options() {
  with_python=()
  [[ -z $backend && -z ${Trilinos_DIR:-} ]] && command -v dpkg-query >/dev/null || return 0
  install_packages "${python_packages[@]}"
  with_python=(-DBATHMOS_BUILD_PYTHON=ON -DPython_EXECUTABLE=/usr/bin/python3)
}

# install_with_pip ENVIRONMENT PACKAGE...
install_with_pip() {
  install_packages python3-venv python3-dev
  { python3 -m venv "$1" && "$1/bin/pip" install --quiet "${@:2}"; } >&2 || fail "could not install ${*:2}"
}

# python_checker ruff|mypy ARGUMENT...
python_checker() {
  local home=$cache/checkers
  [[ -x $home/bin/mypy ]] || install_with_pip "$home" 'ruff==0.12.*' 'mypy==1.17.*' 'numpy==2.2.*'
  "$home/bin/$1" "${@:2}"
}

# conda_create PREFIX PACKAGE...
conda_create() {
  local conda
  conda=$(command -v micromamba || command -v mamba || command -v conda) ||
    fail "this takes $2 from conda-forge; please install micromamba"
  "$conda" create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}" >&2 </dev/null ||
    fail "could not install $2 in $1"
}

has_assemblers() {
  grep -qsxF "${assemblers[*]}" "$1/complete"
}

# PETSc with hypre and MUMPS, real and complex, and what assembles the application systems.
install_peers() {
  if [[ ! -f $peers_home-complex/complete ]]; then
    conda_create "$peers_home-complex" 'petsc=*=complex*' petsc4py mpi4py scipy
    touch "$peers_home-complex/complete"
  fi
  has_assemblers "$peers_home" && return
  install_packages "${gmsh_packages[@]}"
  [[ -x $peers_home/bin/pip ]] || conda_create "$peers_home" 'petsc=*=real*' petsc4py mpi4py scipy pip
  "$peers_home/bin/pip" install --quiet "${assemblers[@]}" >&2 </dev/null || fail "could not install ${assemblers[*]}"
  echo "${assemblers[*]}" >"$peers_home/complete"
}

# with_assemblers PYTHON_ARGUMENT...
with_assemblers() {
  local home=$cache/assembly
  if ! has_assemblers "$home"; then
    install_packages "${gmsh_packages[@]}"
    install_with_pip "$home" scipy "${assemblers[@]}"
    echo "${assemblers[*]}" >"$home/complete"
  fi
  "$home/bin/python" -B "$@"
}

# make_systems FOLDER NAME...
make_systems() {
  with_assemblers "$root/tests/applications/make.py" "$@"
}
