#!/usr/bin/env bash
# check.sh PROGRAMS MPIEXEC FILE
# Checks each type against its reference, measures it, and writes all of that to one file.
set -euo pipefail
programs=$1 mpiexec=$2 file=$3
export GTEST_COLOR=no OMP_PROC_BIND=${OMP_PROC_BIND:-false} OMPI_MCA_hwloc_base_binding_policy=none

check() {
  local status=0
  uname -srm
  lscpu 2>/dev/null | grep -E '^(Model name|CPU\(s\)|L[23])' || true
  nvidia-smi --query-gpu=name,memory.total,driver_version --format=csv,noheader 2>/dev/null || true
  printf '\n== The kernels\n'
  "$programs/bathmos-kernel-tests" --gtest_brief=1 || status=$?
  ((status != 77)) || return 77
  printf '\n== Each type against its dense formula\n'
  "$mpiexec" -n 1 "$programs/bathmos-tests" --gtest_brief=1 \
    --gtest_filter='Stair.*:Lob.*:Mic.*:Iulbf.*:Multisplitting.*:BlockIlu.*:Multilevel.*:Coupled.*:Solids.*:Fields.*' || status=1
  printf '\n== Speed, launches and transfers\n'
  "$mpiexec" -n 1 "$programs/bathmos-hardware" || status=1
  return "$status"
}

status=0
check >"$file" 2>&1 || status=$?
cat "$file"
echo "This report is in $file"
exit "$status"
