#!/usr/bin/env bash
# Progress shows on a terminal and not in a pipe, and an interrupted program leaves no file.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

mkfifo slow.mtx
export bathmos mpiexec

# The program waits a second for the end of its file.
feed_slowly() {
  {
    printf '%%%%MatrixMarket matrix coordinate real general\n1 1 1\n'
    sleep 1
    echo 1 1 2
  } >slow.mtx &
}

# shellcheck disable=SC2016
for command in '"$bathmos" solve slow.mtx' '"$mpiexec" -n 2 "$bathmos" solve slow.mtx'; do
  feed_slowly
  expect 0 ' s  reading "slow.mtx"' script -qec "$command" /dev/null </dev/null
  feed_slowly
  expect 0 converged script -qec "$command 2>&1 | cat" /dev/null </dev/null
  ! grep -q reading output || fail "a pipe got progress: $(cat output)"
done

mkdir out
echo precious >out/A.mtx
set -m # or a job in the background ignores SIGINT
for launcher in env "$mpiexec"; do
  "$launcher" "$bathmos" gallery poisson2d:40000 --out out/A.mtx &
  sleep 2
  kill -INT $!
  ! wait $! || fail "the program was not interrupted"
  [[ $(ls -A out) == A.mtx && $(cat out/A.mtx) == precious ]] || fail "left behind: $(ls -Al out)"
done
