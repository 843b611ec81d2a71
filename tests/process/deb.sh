#!/usr/bin/env bash
# The Debian package of the build that is the third argument runs, and not only on this processor.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

cpack --config "$3/CPackConfig.cmake" -B .
dpkg-deb --extract bathmos_*.deb unpacked
expect 0 'trilinos-all-dev.*libtrilinos-ifpack2' dpkg-deb --field bathmos_*.deb Depends
expect 0 converged "$mpiexec" -n 2 unpacked/usr/bin/bathmos solve --problem elasticity:12
objdump --disassemble unpacked/usr/bin/bathmos >code
if grep -Eq '%[yz]mm' code; then fail "the program needs AVX"; fi
