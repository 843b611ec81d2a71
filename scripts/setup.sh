# shellcheck shell=bash
# What scripts/run, scripts/test and scripts/bench share. They source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${BATHMOS_BUILD:-$root/build}
backend=
ranks=
backend_options=()
# shellcheck source=scripts/carried.sh
[[ ! -d $root/carried ]] || source "$root/scripts/carried.sh"
# shellcheck source=scripts/backends.sh
source "$root/scripts/backends.sh"
# shellcheck source=scripts/python.sh
source "$root/scripts/python.sh"
# shellcheck source=scripts/unstable.sh
source "$root/scripts/unstable.sh"

# The CMake files of trilinos-all-dev name PT-Scotch, which the package does not depend on. hypre
# is a peer in the benchmark.
trilinos_packages=(trilinos-all-dev libptscotch-dev libopenblas-dev libopenmpi-dev openmpi-bin
  libhypre-dev)
# For the tests of the Fortran module and of the plug-in.
# shellcheck disable=SC2034
language_packages=(gfortran pkgconf libpetsc-real-dev)
build_packages=(g++ cmake ninja-build ccache zlib1g-dev libfmt-dev libfast-float-dev libcli11-dev
  nlohmann-json3-dev libgtest-dev libgmock-dev libmatio-dev libzip-dev libpugixml-dev libyaml-cpp-dev
  libicu-dev libmetis-dev dpkg-dev file)

export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}
# Debian's OpenBLAS takes a processor newer than itself for one of 2004.
if grep -qsw avx512vl /proc/cpuinfo; then export OPENBLAS_CORETYPE=${OPENBLAS_CORETYPE:-SkylakeX}; fi
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
# Open MPI would follow a non-zero exit status with a page of its own and a pause.
export OMPI_MCA_orte_execute_quiet=1 OMPI_MCA_odls_base_sigkill_timeout=0
export CCACHE_BASEDIR=$root
export CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime

fail() {
  printf '%s: %s\n' "$0" "$1" >&2
  exit 2
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_packages() {
  [[ ! -d $root/carried ]] || return 0
  if ! command -v dpkg-query >/dev/null; then
    [[ -f $build/build.ninja ]] ||
      echo "This is not Debian. Bathmos needs what these Debian packages hold: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || command -v sudo >/dev/null || fail "please install these packages: ${missing[*]}"
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update >&2 </dev/null || echo "Going on with the old package lists" >&2
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    fail "could not install ${missing[*]}"
}

# A Trilinos_DIR in the environment selects the user's own build, and Debian's is left alone.
install_dependencies() {
  if [[ -n ${Trilinos_DIR:-} ]]; then
    install_packages "${build_packages[@]}"
  else
    install_packages "${build_packages[@]}" "${trilinos_packages[@]}"
  fi
}

# Takes --backend NAME and -n RANKS from the front of a script's arguments, leaves the others in
# `arguments`, and installs and builds what that back end needs.
prepare() {
  while [[ ${1:-} == --backend || ${1:-} == --backend=* || ${1:-} == -n ]]; do
    [[ $1 != --backend=* ]] || set -- --backend "${1#*=}" "${@:2}"
    if [[ $1 == -n ]]; then
      [[ ${2:-} =~ ^[1-9][0-9]*$ ]] || fail "-n takes the number of ranks"
      ranks=$2
    else
      [[ -n ${2:-} ]] || fail "--backend takes a name: $backends"
      backend=$2
    fi
    shift 2
  done
  # shellcheck disable=SC2034
  arguments=("$@")
  install_dependencies
  [[ -z $backend ]] || select_backend "$backend"
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1 options=("${backend_options[@]}")
  shift
  [[ -f $folder/CMakeCache.txt ]] || options+=(-G Ninja)
  command -v ccache >/dev/null && options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  cmake -S "$root" -B "$folder" "${options[@]}" "$@" >&2 </dev/null || fail "cmake failed"
}

use_preset() {
  build=$build/$1
  configure "$build" --preset "$1"
}

# Physical cores, within what this process may use.
core_count() {
  local usable physical
  usable=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  physical=$(lscpu -p=core,socket 2>/dev/null | grep -v '^#' | sort -u | wc -l) || true
  echo $((physical > 0 && physical < usable ? physical : usable))
}

build_target() {
  [[ $1 == all || ! $backend =~ ^(scalars|.*-kernels)$ ]] ||
    fail "the back end $backend has only tests; use scripts/test"
  [[ -f $build/build.ninja || -f $build/Makefile ]] || configure "$build"
  cmake --build "$build" --target "$@" --parallel "$(core_count)" </dev/null |
    sed -u '/^ninja: no work to do/d' >&2 || fail "the build failed"
}

run_tests() {
  export OMP_NUM_THREADS=${OMP_NUM_THREADS:-2} OMP_PROC_BIND=${OMP_PROC_BIND:-false}
  exec ctest --test-dir "$build" --output-on-failure --no-tests=error --parallel "$(core_count)" "$@"
}

# on_all_cores PROGRAM ARGUMENT...
# One rank for each core; on OpenMP or CUDA one rank, or the cores shared among those asked for.
on_all_cores() {
  local program=$build/bin/$1 cores
  shift
  cores=$(core_count)
  if [[ $backend != openmp && $backend != cuda ]]; then
    exec mpiexec -n "${ranks:-$cores}" "$program" "$@"
  fi
  export OMP_NUM_THREADS=${OMP_NUM_THREADS:-$((cores > ${ranks:-1} ? cores / ${ranks:-1} : 1))}
  export OMP_PROC_BIND=${OMP_PROC_BIND:-false}
  exec mpiexec -n "${ranks:-1}" --bind-to none "$program" "$@"
}
