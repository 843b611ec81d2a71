# shellcheck shell=bash disable=SC2154
# Runs a script of ours under Debian unstable, which has Trilinos 16, and 17 from experimental. Each
# system is a folder in the cache, installed once from the machine's own package source. setup.sh
# sources this.

debian_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# in_unstable COMMAND...
# The mounts belong to this one process, and go with it.
in_unstable() {
  # shellcheck disable=SC2016
  as_root unshare --mount bash -c '
    system=$1 checkout=$2 matrices=$3
    shift 3
    for folder in /proc /sys /dev "$checkout" ${matrices:+"$matrices"}; do
      mkdir -p "$system$folder" && mount --rbind "$folder" "$system$folder" || exit
    done
    exec chroot "$system" env -i -C "$checkout" HOME=/root PATH=/usr/sbin:/usr/bin "$@"
  ' bash "$unstable" "$root" "${BATHMOS_MATRIX_DIR:-}" "$@"
}

# prefer_experimental takes Trilinos from there, and nothing else that unstable can supply.
prefer_experimental() {
  echo "deb $(debian_mirror) experimental main" |
    as_root tee "$unstable/etc/apt/sources.list.d/experimental.list" >/dev/null
  printf 'Package: *trilinos*\nPin: release a=experimental\nPin-Priority: 990\n' |
    as_root tee "$unstable/etc/apt/preferences.d/trilinos" >/dev/null
}

# install_unstable RELEASE
install_unstable() {
  [[ ! -f $unstable/complete ]] || return 0
  echo "Installing Debian unstable in $unstable, which takes 3 GB" >&2
  install_packages debootstrap
  as_root apt-get update >&2 </dev/null || true
  mkdir -p "$cache"
  [[ -f $unstable/etc/debian_version && ! -d $unstable/debootstrap ]] ||
    as_root debootstrap --variant=minbase sid "$unstable" "$(debian_mirror)" >&2 || return
  apt-config dump | grep -E '^Acquire::(https?::|Check-)' |
    as_root tee "$unstable/etc/apt/apt.conf.d/host" >/dev/null || true
  (($1 == 16)) || prefer_experimental
  in_unstable bash -c 'source scripts/setup.sh && install_dependencies' &&
    as_root touch "$unstable/complete"
}

# AMGCL, a peer in the benchmark, is only headers, which Debian packages from unstable on.
unpack_amgcl() {
  local home=$cache/amgcl
  [[ ! -d $home/usr/include/amgcl ]] || return 0
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$home/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$home/lists" -o "Dir::Cache=$home")
  mkdir -p "$home/lists/partial"
  as_root apt-get update >&2 </dev/null || true
  echo "deb $(debian_mirror) sid main" >"$home/sources.list"
  (cd "$home" && "${apt[@]}" update && "${apt[@]}" download libamgcl-dev && dpkg -x libamgcl-dev_*.deb .) >&2 ||
    fail "could not get AMGCL from Debian unstable"
}

# test_on_unstable RELEASE [CTEST_OPTION...]
test_on_unstable() {
  unstable=$cache/trilinos-$1
  install_unstable "$1" || fail "could not install Debian unstable"
  in_unstable BATHMOS_BUILD="$build/trilinos-$1" BATHMOS_MATRIX_DIR="${BATHMOS_MATRIX_DIR:-}" \
    BATHMOS_TARGET="${BATHMOS_TARGET:-}" BATHMOS_FLAGS="${BATHMOS_FLAGS:-}" scripts/test --no-browser "${@:2}"
}
