#!/usr/bin/env bash
# A list of --save-xml gives the same iterations in the example swap, which is the third argument.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

for command in solve 'solve --prec STAIR' 'solve --solver gmres --restart 5' 'solve --prec IULBF' compare; do
  read -ra words <<<"$command"
  "$mpiexec" -n 2 "$bathmos" "${words[@]}" --problem poisson2d:100 --rhs ones --save-xml list.xml >summary
  iterations=$(sed -En 's/^result .* after ([0-9]+) iteration.*/\1/p' summary)
  expect 0 ", $iterations iterations" "$mpiexec" -n 2 "$3" list.xml
done
