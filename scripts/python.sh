# shellcheck shell=bash
# The Python tools, each installed once in the cache. setup.sh sources this.

# shellcheck disable=SC2154
ruff_home=$cache/ruff
peers_home=$cache/petsc

ruff() {
  if [[ ! -x $ruff_home/bin/ruff ]]; then
    install_packages python3-venv
    { python3 -m venv "$ruff_home" && "$ruff_home/bin/pip" install --quiet 'ruff==0.12.*'; } >&2 ||
      fail "could not install ruff"
  fi
  "$ruff_home/bin/ruff" "$@" --no-cache
}

# PETSc with hypre and MUMPS, and what assembles the application systems.
install_peers() {
  [[ ! -f $peers_home/complete ]] || return 0
  local conda
  conda=$(command -v micromamba || command -v mamba || command -v conda) ||
    fail "this case takes PETSc from conda-forge; please install micromamba"
  install_packages libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1
  {
    "$conda" create --yes --quiet --prefix "$peers_home" --override-channels --channel conda-forge \
      'petsc=*=real*' petsc4py mpi4py scipy pip &&
      "$peers_home/bin/pip" install --quiet scikit-fem gmsh
  } >&2 </dev/null || fail "could not install PETSc in $peers_home"
  touch "$peers_home/complete"
}
