#!/usr/bin/env bash
# Checks the format and lints all code. Warnings are errors.
#
#   scripts/lint.sh [PATTERN]    clang-tidy only on the folders whose path matches PATTERN
set -euo pipefail
source "$(dirname "$0")/setup.sh"
cd "$root"

install_packages build test lint
install_python scripts/lint-requirements.txt
install_python tests/requirements.txt

git ls-files -z '*.cpp' '*.hpp' '*.c' '*.h' | xargs -0 clang-format-19 --dry-run -Werror
"$venv/bin/python" scripts/check_includes.py
"$venv/bin/ruff" check -q .
"$venv/bin/ruff" format -q --check .
git ls-files -z '*.py' ':!tests' | xargs -0r "$venv/bin/mypy"

# clang-tidy spends most of its time in headers, so it gets each folder as one file.
cmake --preset release -B build-lint -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DTINE_FUZZ=ON \
  --log-level=WARNING >/dev/null
run-clang-tidy-19 -p build-lint -quiet -j "$(nproc)" "${1:-.}" 2>&1 |
  sed -E '/warnings? generated|^\[ *[0-9]+\/|^Running clang-tidy|^$/d'
say "lint found nothing"
