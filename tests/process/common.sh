# shellcheck shell=bash
# For the tests that need the program as a process of its own. Their arguments are the program and
# mpiexec.
set -euo pipefail

# shellcheck disable=SC2034
bathmos=$1 mpiexec=$2 here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  printf 'FAILED: %s\n' "$*"
  exit 1
}

# expect STATUS PATTERN COMMAND...
expect() {
  local status=0
  "${@:3}" >output 2>&1 || status=$?
  if ((status != $1)) || ! grep -Eq -- "$2" output; then
    fail "${*:3} gave status $status and: $(cat output)"
  fi
}
