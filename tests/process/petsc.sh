#!/usr/bin/env bash
# The plug-in, which is the third argument, under an unchanged program of PETSc, which is the first.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

plugin=$3
on() { "$mpiexec" -n "$1" "$bathmos" -dll_append "$plugin" "${@:2}"; }
few='"iterations": [0-9]{1,2},'

for ranks in 1 2 3; do
  for format in aij baij 'sbaij -mat_ignore_lower_triangular'; do
    read -ra matrix <<<"-mat_type $format"
    expect 0 "$few" on $ranks "${matrix[@]}" -pc_type bathmos -ksp_type cg
    expect 0 "$few" on $ranks "${matrix[@]}" -ksp_type bathmos -penalty 1e20
  done
  expect 0 "$few" on $ranks -pc_type bathmos -drift 2 -transpose
  expect 0 "$few" on $ranks -ksp_type bathmos -drift 2 -transpose -shifted
done

levels=(-ksp_type bathmos -pc_bathmos_type multilevel -ksp_view)
expect 0 'CG with MULTILEVEL: converged' on 2 "${levels[@]}" -ksp_reuse_preconditioner
expect 0 'GMRES with' on 2 "${levels[@]}" -pc_bathmos_set 'solver_type=gmres,multilevel: cycle=W'
for hint in coordinates 'modes 2'; do
  read -ra words <<<"-$hint"
  BATHMOS_DUMP=${words[0]#-} expect 0 converged on 2 "${levels[@]}" "${words[@]}"
done
grep -q coordinates coordinates/1/solve.xml || fail "the coordinates were not passed on"
grep -q near_null_space modes/1/solve.xml || fail "the near null space was not passed on"
grep -q block_size modes/1/solve.xml || fail "the block size was not passed on"
expect 0 '^ +3 KSP Residual norm' on 1 "${levels[@]}" -ksp_monitor
expect 0 "$few" on 2 -pc_type asm -sub_pc_type bathmos

! on 1 "${levels[@]}" -ksp_max_it 2 >output 2>&1 || fail "two iterations were enough"
grep -q DIVERGED_ITS output || fail "$(cat output)"
! on 2 -pc_type bathmos -pc_bathmos_type lop >output 2>&1 || fail "an unknown type was taken"
grep -q 'did you mean "LOB"' output || fail "$(cat output)"
