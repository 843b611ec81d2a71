#!/usr/bin/env bash
# Under a cap of 2 GB, what would not fit is refused with its estimate.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

ulimit -v 2000000

declaring() { printf '%%%%MatrixMarket matrix coordinate real general\n%s\n1 1 1\n' "$1" >A.mtx; }

declaring '2147483648 2147483648 1'
expect 2 'line 2: .* rows are too many' "$bathmos" solve A.mtx
declaring '2147483647 2147483647 1'
expect 2 'line 2: .* would take about 537 GB' "$bathmos" solve A.mtx
declaring '20000000 20000000 1'
expect 2 'line 2: .* would take about 5 GB' "$mpiexec" -n 3 "$bathmos" solve A.mtx
declaring '9 9 2000000000'
expect 2 'line 2: the file is too short' "$bathmos" solve A.mtx
expect 2 'line 1: the line is longer' "$bathmos" solve /dev/zero
expect 2 'would take about .* smaller size' "$bathmos" solve --problem poisson3d:300

refused() { expect 1 "would take about [0-9.]+ [MGT]B of memory.*; .*$1" "$bathmos" solve --problem poisson3d:70 "${@:2}"; }

refused 'block size' --prec STAIR --set 'stair: block size=343000'
refused 'smaller blocks' --prec LOB --set 'lob: partition=ranks'
refused '' --prec LOB --set 'lob: approximation=original' --set 'lob: subdomain size=125'
refused 'level of fill' --prec MIC-SMW --set 'mic: level of fill=1000'
refused 'drop tolerance' --prec IULBF --set 'iulbf: drop tolerance=0'
refused '' --prec MULTISPLITTING --set 'multisplitting: inner=exact'
refused 'restart' --prec NONE --solver gmres --restart 5000

# OpenBLAS would try for ever to map its buffer. A solve may fit or be refused, but it must end.
# Under the lowest cap, Open MPI 5 may not even start.
for cap in 665600 600000 500000; do
  status=0
  (ulimit -v $cap && timeout 120 "$bathmos" solve --problem elasticity:30) >output 2>&1 || status=$?
  ((status == 0)) || grep -Eq 'memory|error occurred in MPI_Init' output ||
    fail "under $cap kB: status $status and $(cat output)"
done
