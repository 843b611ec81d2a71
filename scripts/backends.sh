# shellcheck shell=bash
# Builds Trilinos, or Kokkos alone, for OpenMP or CUDA, from Debian's source package.
# Each is built once, in a cache outside the checkout. setup.sh sources this.

cache=${BATHMOS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/bathmos}
backends="serial, openmp, cuda, device-mode, scalars, openmp-kernels, cuda-kernels"

# The machine's own package sources, as sources of source packages, in a folder of ours.
write_source_lists() {
  local file
  mkdir -p "$1/parts" "$1/lists/partial"
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
    [[ -f $file ]] || continue
    sed -E 's/^Types:.*/Types: deb-src/; /^deb-src /d; s/^deb /deb-src /' "$file" >"$1/parts/${file##*/}"
  done
}

download_trilinos() {
  local folder=$cache/download
  [[ ! -f $folder/complete ]] || return 0
  command -v apt-get >/dev/null || fail "this needs Debian's source package of Trilinos; set Trilinos_DIR instead"
  write_source_lists "$folder"
  local apt=(apt-get -o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$folder/parts"
    -o "Dir::State::lists=$folder/lists" -o "Dir::Cache=$folder" -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update >&2 </dev/null || echo "Going on with the lists that could be fetched" >&2
  (cd "$folder" && "${apt[@]}" source --download-only trilinos >&2 </dev/null) ||
    fail "could not download the source package of Trilinos"
  touch "$folder/complete"
}

# unpack FOLDER [PATTERN]
unpack() {
  download_trilinos
  mkdir -p "$1"
  tar -xf "$cache"/download/trilinos_*.orig.tar.* -C "$1" --strip-components=1 --wildcards "${2:-*}"
  # From GCC 13 on, the other headers no longer bring this one.
  find "$1" \( -name Kokkos_MemoryPool.cpp -o -name Teuchos_BigUIntDecl.hpp \) -exec sed -i '1i #include <cstdint>' {} +
}

# install_in_cache NAME SOURCE CMAKE_OPTION...
install_in_cache() {
  local prefix=$cache/$1 source=$2
  shift 2
  {
    cmake -S "$source" -B "$prefix-build" -G Ninja -DCMAKE_BUILD_TYPE=Release \
      -DCMAKE_CXX_STANDARD=17 -DCMAKE_INSTALL_PREFIX="$prefix" "$@" &&
      cmake --build "$prefix-build" --target install --parallel "$(core_count)"
  } >&2 </dev/null || fail "could not build $prefix"
  touch "$prefix/complete"
  rm -rf "$prefix-build" "$prefix-source"
}

# build_trilinos NAME CMAKE_OPTION...
# Only Tpetra is compiled ahead. Of Ifpack2's and Kokkos Kernels' templates few are needed.
build_trilinos() {
  local source=$cache/trilinos-$1-source
  [[ ! -f $cache/trilinos-$1/complete ]] || return 0
  echo "Building Trilinos for $1 in $cache; docs/portability.md says how long that takes" >&2
  if [[ ! -f $source/adapted ]]; then # or a build that was stopped would begin again
    unpack "$source"
    cat "${root:?}/cmake/TrilinosInLargeUnits.cmake" >>"$source/CMakeLists.txt"
    if [[ $1 == cuda* ]]; then
      adapt_to_cuda "$source/packages/kokkos"
      adapt_tpetra_to_cuda "$source/packages/tpetra/core/src"
    fi
    touch "$source/adapted"
  fi
  install_in_cache "trilinos-$1" "$source" -DBUILD_SHARED_LIBS=ON -DTPL_ENABLE_MPI=ON \
    -DTrilinos_ENABLE_{Fortran,ALL_OPTIONAL_PACKAGES,TpetraTSQR}=OFF -DKokkos_ENABLE_SERIAL=ON \
    -DTrilinos_ENABLE_{Ifpack2,Belos,Tpetra,TrilinosSS,EXPLICIT_INSTANTIATION}=ON -DTpetra_INST_SERIAL=OFF \
    -DIfpack2_ENABLE_EXPLICIT_INSTANTIATION=OFF -DKokkosKernels_ADD_DEFAULT_ETI=OFF "${@:2}"
}

# Without explicit instantiation it builds in minutes, and leaves the templates to its users.
build_scalars_trilinos() {
  local source=$cache/trilinos-scalars-source
  [[ ! -f $cache/trilinos-scalars/complete ]] || return 0
  unpack "$source"
  install_in_cache trilinos-scalars "$source" -DBUILD_SHARED_LIBS=ON -DTPL_ENABLE_MPI=ON \
    -DCMAKE_CXX_FLAGS_RELEASE_OVERRIDE="-O0 -DNDEBUG" -DTrilinos_ENABLE_Fortran=OFF \
    -DTrilinos_ENABLE_{ALL_OPTIONAL_PACKAGES,EXPLICIT_INSTANTIATION}=OFF \
    -DTrilinos_ENABLE_{Ifpack2,Belos,Tpetra,FLOAT,COMPLEX_DOUBLE}=ON -DTpetra_INST_{FLOAT,COMPLEX_DOUBLE}=ON
}

# Kokkos 3.4 is older than CUDA 13: its half type clashes with CUDA's, and one call has changed. It
# knows no GPU after Ampere, and takes each for one.
adapt_to_cuda() {
  local cuda=$1/core/src/Cuda
  sed -i "s/AMPERE80  sm_80/AMPERE80 sm_$(gpu_architecture)/" "$1/cmake/kokkos_arch.cmake"
  sed -i 's/^      case 86: return 8;/      case 86: case 87: case 89: case 90: case 100: case 120: return 8;/' \
    "$cuda/Kokkos_Cuda_BlockSize_Deduction.hpp"
  sed -i 's/^#ifdef KOKKOS_ENABLE_CUDA$/#if 0/' "$cuda/Kokkos_Cuda_Half.hpp"
  nvcc --version | grep -q 'release 1[3-9]' || return 0
  sed -i 's/\(cudaMemPrefetchAsync(ptr, bytes,\) space.cuda_device(),/\1 cudaMemLocation{cudaMemLocationTypeDevice, space.cuda_device()}, 0,/' \
    "$cuda/Kokkos_CudaSpace.cpp"
}

# nvcc 13 writes the signature of takeSubview in a way that GCC 13 refuses. And the host's threads,
# as they sort rows, upset the counts by which Tpetra knows that no view is alive on the device.
adapt_tpetra_to_cuda() {
  sed -i '/^  template<class DualViewType>$/{N;N;/takeSubview/s/Type>/Type, class Range>/}
    s/const std::pair<size_t, size_t>& \(row\|col\)Rng/const Range\& \1Rng/' "$1/Tpetra_MultiVector_def.hpp"
  sed -i '/^  sortAndMerge\(AllIndices\|IndicesAndValues\) /,/^  }/s/RangePolicy<host_execution_space/RangePolicy<Kokkos::Serial/' \
    "$1"/Tpetra_Crs{Graph,Matrix}_def.hpp
}

has_gpu() { nvidia-smi --list-gpus 2>/dev/null | grep -q GPU; }

# That of the first GPU, such as 90 for Hopper, unless CUDAARCHS names one.
gpu_architecture() {
  if [[ -z ${CUDAARCHS:-} ]] && has_gpu; then
    nvidia-smi --id=0 --query-gpu=compute_cap --format=csv,noheader | tr -d .
  else
    echo "${CUDAARCHS:-80}"
  fi
}

require_nvcc() {
  command -v nvcc >/dev/null || fail "nvcc is not on the PATH; install NVIDIA's CUDA toolkit"
  cuda=cuda-$(gpu_architecture)
  cuda_architecture=-DCMAKE_CXX_FLAGS=-arch=sm_$(gpu_architecture)
}

# build_kokkos openmp|cuda-ARCHITECTURE
build_kokkos() {
  local source=$cache/kokkos-$1-source options=(-DKokkos_ENABLE_OPENMP=ON)
  [[ ! -f $cache/kokkos-$1/complete ]] || return 0
  unpack "$source" '*/packages/kokkos/*'
  if [[ $1 == cuda* ]]; then
    adapt_to_cuda "$source/packages/kokkos"
    options=(-DCMAKE_CXX_COMPILER="$source/packages/kokkos/bin/nvcc_wrapper" "$cuda_architecture"
      -DKokkos_ENABLE_{CUDA,CUDA_LAMBDA,SERIAL}"=ON" -DKokkos_ARCH_AMPERE80=ON)
  fi
  install_in_cache "kokkos-$1" "$source/packages/kokkos" "${options[@]}"
}

# With no GPU at hand or named, nothing will run, so it is compiled as fast as it can be.
select_cuda() {
  require_nvcc
  local name=$cuda flags="-O2 -DNDEBUG"
  if [[ -z ${CUDAARCHS:-} ]] && ! has_gpu; then
    name=cuda-unoptimised flags="-O0 -DNDEBUG"
    if nvcc --help | grep -q Ofast-compile; then export NVCC_APPEND_FLAGS=-Ofc=max; fi
  fi
  OMPI_CXX=$cache/trilinos-$name-source/packages/kokkos/bin/nvcc_wrapper build_trilinos "$name" \
    "$cuda_architecture" -DCMAKE_CXX_FLAGS_RELEASE_OVERRIDE="$flags" -DTPL_ENABLE_CUDA=ON \
    -DKokkos_{ENABLE_CUDA,ENABLE_CUDA_LAMBDA,ARCH_AMPERE80}=ON -DTpetra_INST_CUDA=ON \
    -DTrilinos_ENABLE_OpenMP=ON -DTpetra_INST_OPENMP=OFF \
    -DTpetra_ASSUME_CUDA_AWARE_MPI=OFF -DKokkosKernels_ENABLE_TPL_{CUBLAS,CUSPARSE}=OFF
  backend_options=(-DTrilinos_DIR="$cache/trilinos-$name/lib/cmake/Trilinos" "$cuda_architecture"
    -DCMAKE_CXX_COMPILER="$cache/trilinos-$name/bin/nvcc_wrapper" -DCMAKE_CXX_FLAGS_RELEASE="$flags"
    -DBATHMOS_{NATIVE,INSTALL}"=OFF")
}

# Prepares a back end, and leaves the options that select it in backend_options.
# shellcheck disable=SC2034
select_backend() {
  build=$build/$1
  case $1 in
  serial)
    build_trilinos serial -DCMAKE_CXX_FLAGS_RELEASE_OVERRIDE="-O2 -DNDEBUG" -DTpetra_INST_SERIAL=ON
    backend_options=(-DTrilinos_DIR="$cache/trilinos-serial/lib/cmake/Trilinos")
    ;;
  openmp)
    build_trilinos openmp -DCMAKE_CXX_FLAGS_RELEASE_OVERRIDE="-O2 -DNDEBUG" -DTrilinos_ENABLE_OpenMP=ON \
      -DTpetra_INST_OPENMP=ON
    backend_options=(-DTrilinos_DIR="$cache/trilinos-openmp/lib/cmake/Trilinos")
    ;;
  scalars)
    build_scalars_trilinos
    backend_options=(-DTrilinos_DIR="$cache/trilinos-scalars/lib/cmake/Trilinos" -DBATHMOS_SCALAR_TESTS_ONLY=ON
      -DBATHMOS_BUILD_C=OFF -DBATHMOS_BUILD_PROGRAM=OFF -DBATHMOS_INSTALL=OFF -DCMAKE_CXX_FLAGS_RELEASE=-O0
      # That Trilinos lacks the ordering AMD, which is plain C, so it comes from Debian's.
      "-DCMAKE_CXX_FLAGS=-idirafter /usr/include/trilinos" -DCMAKE_CXX_STANDARD_LIBRARIES=-ltrilinos_trilinosss)
    ;;
  openmp-kernels)
    build_kokkos openmp
    backend_options=(-DBATHMOS_KERNELS_ONLY=ON -DCMAKE_PREFIX_PATH="$cache/kokkos-openmp")
    ;;
  device-mode)
    backend_options=(-DBATHMOS_DEVICE_MODE=ON -DBATHMOS_UNITY_BUILD=ON -DBATHMOS_INSTALL=OFF -DCMAKE_CXX_FLAGS_RELEASE="-O1 -DNDEBUG")
    ;;
  cuda)
    select_cuda
    ;;
  cuda-kernels)
    require_nvcc
    build_kokkos "$cuda"
    backend_options=(-DBATHMOS_KERNELS_ONLY=ON -DCMAKE_PREFIX_PATH="$cache/kokkos-$cuda" -DBATHMOS_NATIVE=OFF
      -DCMAKE_CXX_COMPILER="$cache/kokkos-$cuda/bin/nvcc_wrapper" "$cuda_architecture")
    ;;
  *) fail "unknown back end \"$1\"; valid: $backends" ;;
  esac
}
