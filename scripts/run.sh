#!/usr/bin/env bash
# Installs what is missing, builds build/tine, and runs it with the arguments given.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages build
install_arrow
build release OFF tine
exec "$root/build/tine" "$@"
