#!/usr/bin/env bash
# Opens the pages of --report in headless Chromium, where inspect.html examines them.
# shellcheck source=tests/process/common.sh
source "$(dirname "$0")/common.sh"

command -v chromium >/dev/null || exit 77

name="<img src=x onerror=alert(1)> &amp; '\"é.mtx"
"$bathmos" gallery convection1:20 --out "$name"
cp "$here/inspect.html" .

# inspect ROWS ARGUMENT...
inspect() {
  "$mpiexec" -n 2 "$bathmos" "${@:2}" "$name" --quiet --report page.html --save-xml list.xml || (($? == 1))
  printf '%s' "$name" >name.txt
  expect 0 '<output>passed</output>' chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile \
    --disable-background-networking --disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' \
    --allow-file-access-from-files --dump-dom "file://$PWD/inspect.html?rows=$1"
}

inspect 1 solve
inspect 1 solve --prec NONE --max-iters 5
inspect 3 compare --prec LOB --prec STAIR --prec ILUT
