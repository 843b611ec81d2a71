#!/usr/bin/env bash
# If Kokkos cannot start, the program says why and ends, also on several ranks.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

export KOKKOS_NUM_THREADS=many

kokkos_aborts_and_throws_nothing() {
  local status=0
  "$bathmos" --help >output 2>&1 || status=$?
  ((status == 134)) && ! grep -q 'terminate called' output
}
! kokkos_aborts_and_throws_nothing || exit 77

expect 2 'Kokkos cannot start.*KOKKOS_NUM_THREADS' "$bathmos" solve poisson2d:8
expect 2 'Kokkos cannot start.*KOKKOS_NUM_THREADS' "$mpiexec" -n 2 "$bathmos" solve poisson2d:8
