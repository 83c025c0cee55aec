#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#
#   scripts/test.sh              components, SQL files, real clients and the random test
#   scripts/test.sh slow         Spark, the packages, a million statements, and 2,000 restarts
#   scripts/test.sh asan|tsan    components and SQL files under a sanitizer; ctest options may follow
set -euo pipefail
source "$(dirname "$0")/setup.sh"

suite=${1:-release}
preset=${suite/slow/release}
shift || true
install_packages build test
if [[ $preset == release ]]; then install_arrow; else install_packages sanitizers; fi
build "$preset" ON

if [[ $preset != release ]]; then
  # Snapshot processes start threads, which ThreadSanitizer refuses unless told otherwise.
  export TSAN_OPTIONS="die_after_fork=0 halt_on_error=1 ${TSAN_OPTIONS:-}"
  # There it still reads the state of the parent's threads, so their stacks must stay mapped.
  export GLIBC_TUNABLES=glibc.pthread.stack_cache_size=$((16 << 30))
  exec ctest --test-dir "$root/build-$preset" --output-on-failure -j "$(nproc)" "$@"
fi

install_python "$root/tests/requirements.txt"
cd "$root"
export TINE=$root/build/tine
if [[ $suite == slow ]]; then
  install_python "$root/tests/slow/requirements.txt"
  exec "$venv/bin/python" -m pytest -q tests/slow
fi
ctest --test-dir "$root/build" --output-on-failure -j "$(nproc)"
"$venv/bin/python" -m pytest -q
