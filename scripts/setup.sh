# Shared by the other scripts, which source it. Progress goes to standard error, so that a
# command's own output stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/build/venv

say() { echo "tine: $*" >&2; }

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi </dev/null >&2; }

update_package_lists() { as_root apt-get update -qq; }

# install_packages GROUP...: installs what is missing from these groups of packages.txt.
install_packages() {
  local group package missing=()
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian: install the equivalents of scripts/packages.txt yourself"
    return
  fi
  for group in "$@"; do
    for package in $(sed -n "/^\[$group\]/,/^\[/{/^[a-z0-9]/p}" "$root/scripts/packages.txt"); do
      [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
        missing+=("$package")
    done
  done
  ((${#missing[@]})) || return 0
  say "installing Debian packages: ${missing[*]}"
  update_package_lists
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# install_python REQUIREMENTS: installs a requirements file into build/venv, once per content.
install_python() {
  local stamp
  stamp=$venv/installed-$(sha1sum <"$1" | cut -c1-12)
  [[ -e $stamp ]] && return
  say "installing the Python packages of ${1#"$root"/} into build/venv"
  [[ -x $venv/bin/pip ]] || /usr/bin/python3 -m venv "$venv" || return
  "$venv/bin/pip" install -q -r "$1" </dev/null >&2 && touch "$stamp"
}

# install_arrow: unpacks the pyarrow wheel, for its C++ libraries, where CMake looks for it. Tine
# works without, so a failure is only reported, and not tried again until build/arrow is removed.
install_arrow() {
  local folder=$root/build/arrow
  [[ -e $folder ]] || pkg-config --exists arrow parquet && return
  say "installing Apache Arrow into build/arrow"
  { { [[ -x $venv/bin/pip ]] || /usr/bin/python3 -m venv "$venv"; } &&
    "$venv/bin/pip" install -q --only-binary :all: --target "$folder" pyarrow==26.0.1; } </dev/null >&2 ||
    say "COPY will lack the formats arrow and parquet; remove build/arrow to try again"
  mkdir -p "$folder"
}

# build PRESET TESTS [TARGET...]: configures, with TESTS as ON or OFF, and builds.
build() {
  local preset=$1 tests=$2 folder=$root/build
  shift 2
  [[ $preset == release ]] || folder=$root/build-$preset
  # Once tests are configured they stay so: switching back and forth would only cost time.
  if [[ ! -e $folder/build.ninja ]] ||
    { [[ $tests == ON ]] && grep -q '^TINE_TESTS:BOOL=OFF' "$folder/CMakeCache.txt"; }; then
    cmake -S "$root" --preset "$preset" -DTINE_TESTS="$tests" --log-level=WARNING >&2
  fi
  ninja -C "$folder" -j "$(nproc)" "$@" </dev/null | sed -u '/^ninja: \(Entering\|no work\)/d' >&2
}
