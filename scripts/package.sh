#!/usr/bin/env bash
# Builds the Debian packages tine and tine-dkms into build/packages.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages build package
install_arrow
build release OFF tine
cpack --config "$root/build/CPackConfig.cmake" -B "$root/build/packages" >&2
ls "$root"/build/packages/*.deb
