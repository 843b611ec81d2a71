#!/usr/bin/env bash
# Runs the commands of docs/tutorial.md as they stand there. Each must print the method that the page
# shows, and take its iterations to within a quarter: the page is for two ranks.
set -euo pipefail
cd "$(dirname "$0")/../.."

iterations_in() { grep -oE '[0-9]+ iterations' | grep -oE '[0-9]+' | sed -n 1p || true; }
method_in() { grep -oE '\b(MULTILEVEL|FIELDS|LOB|DIRECT|MUMPS)\b' | sed -n 1p || true; }

# check COMMAND SHOWN
check() {
  local printed shown
  echo "\$ $1"
  printed=$(bash -c "$1" </dev/null)
  echo "$printed"
  shown=$(iterations_in <<<"$2")
  [[ -n $shown ]] || return 0
  [[ $(method_in <<<"$printed") == "$(method_in <<<"$2")" ]] && (($(iterations_in <<<"$printed") * 4 <= shown * 5)) && return
  printf 'The page shows:\n%s\n' "$2" >&2
  exit 1
}

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
command='' shown=''
while IFS= read -r line; do
  if [[ $line == '$ '* || $line == '```' ]]; then
    [[ -z $command ]] || check "$command" "$shown"
    command=${line#'$ '} shown=''
    [[ $line != '```' ]] || command=''
  else
    shown+=$line$'\n'
  fi
done <docs/tutorial.md
