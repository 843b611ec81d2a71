#!/usr/bin/env bash
# The examples in C and Fortran, built outside the checkout. Further arguments: the prefix of an
# installation, and its folder of libraries.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

export PKG_CONFIG_PATH=$3/$4/pkgconfig
read -ra flags < <(pkg-config --cflags --libs bathmos)
cp "$3"/share/bathmos/examples/solve.{c,f90} .
cc -std=c99 -Wall -Wextra -Wpedantic -Werror solve.c "${flags[@]}" -o in-c
programs=(in-c)
if [[ -f $3/include/bathmos.mod ]]; then
  mpif90 -std=f2008 -Wall -Werror solve.f90 "${flags[@]}" -o in-fortran
  programs+=(in-fortran)
fi
for program in "${programs[@]}"; do
  for ranks in 1 3; do
    expect 0 'converged after' "$mpiexec" -n $ranks "./$program"
  done
done
expect 0 "^bathmos $(pkg-config --modversion bathmos)$" "$bathmos" --version
