#!/usr/bin/env bash
# Builds the kernel module for Debian's kernels, and tests it in QEMU guests. Nothing is loaded
# into this machine's kernel. The guests have two NUMA nodes, so they test Tine's use of those too.
#
#   scripts/test-kmod.sh                             the tests, on Linux 6.1 and 6.12
#   scripts/test-kmod.sh --kernel 6.12               on one of them
#   scripts/test-kmod.sh --kernel 6.12 bench NAME    runs `tine bench NAME` there instead
#
# Options: --memory MIB (1536), --timeout SECONDS (600), --accel kvm in place of emulation, and
# --binaries DIR for a folder in which tine and kmod_test are already built.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

series=(6.1 6.12) memory=1536 time_limit=600 binaries='' accelerator=tcg,thread=multi
while [[ ${1:-} == --* ]]; do
  case $1 in
    --kernel) series=("$2") ;;
    --memory) memory=$2 ;;
    --timeout) time_limit=$2 ;;
    --accel) accelerator=$2 ;;
    --binaries) binaries=$2 ;;
    *) say "unknown option $1" && exit 2 ;;
  esac
  shift 2
done
work=$root/build/kmod

dependency_of() { apt-cache depends "$1" | grep -oP "Depends: \K$2\S*" | sed -n 1p; }

# fetch_kernel SERIES: unpacks the newest cloud kernel and its headers into $work/SERIES, once. It
# takes the unsigned image, since the signed one can lag behind the headers.
fetch_kernel() {
  local folder=$work/$1 headers package
  [[ -e $folder/unpacked ]] && return
  update_package_lists
  headers=$(apt-cache pkgnames "linux-headers-$1." | grep -- '-cloud-amd64$' | sort -V | tail -n 1) ||
    { say "apt knows no headers for Linux $1" && exit 1; }
  say "downloading Linux ${headers#linux-headers-}"
  rm -rf "$folder" && mkdir -p "$folder"
  (cd "$folder" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" \
    "$headers" "${headers/headers/image}-unsigned" \
    "$(dependency_of "$headers" linux-headers-)" "$(dependency_of "$headers" linux-kbuild-)")
  for package in "$folder"/*.deb; do dpkg -x "$package" "$folder" && rm "$package"; done
  # The headers expect to be installed in /usr/src.
  sed -i "s|/usr/src/|$folder/usr/src/|" "$folder/usr/src/$headers/Makefile"
  touch "$folder/unpacked"
}

build_module() {
  local folder=$work/$1
  mkdir -p "$folder/module"
  cp -p "$root"/kmod/{Kbuild,Makefile,*.[ch]} "$folder/module"
  make -s -C "$folder/module" KDIR="$(echo "$folder"/usr/src/linux-headers-*-amd64)" \
    CONFIG_DEBUG_INFO_BTF_MODULES= >&2
}

# pack_programs ARGUMENT...: the part of the guest's file system that all kernels share.
pack_programs() {
  local tree=$work/tree program
  rm -rf "$tree" && mkdir -p "$tree"/{bin,dev,proc,sys,tmp}
  cp "$(command -v busybox)" "$tree/bin"
  cp "$root"/tests/kmod/guest/* "$tree"
  for program in tine kmod_test leave_guest; do
    strip --strip-debug -o "$tree/bin/$program" "$binaries/$program"
  done
  ldd "$tree"/bin/{tine,kmod_test} | grep -oP '\s\K/\S+' | sort -u |
    xargs cp --parents --dereference -t "$tree"
  if (($#)); then echo "tine ${*@Q}" >"$tree/command"; fi
  (cd "$tree" && find . | cpio --quiet -o -H newc) >"$work/programs.cpio"
}

# A panic makes QEMU exit with 0, so the guest reports success through a port of its own.
run_guest() {
  local folder=$work/$1 status=0 success=33 node nodes=()
  (cd "$folder/module" && cpio --quiet -o -H newc <<<tine_pagebits.ko) |
    cat "$work/programs.cpio" - >"$work/initramfs"
  rm -f "$work/swap" && truncate -s 64M "$work/swap"
  for node in 0 1; do
    nodes+=(-object "memory-backend-ram,id=ram$node,size=$((memory / 2))M")
    nodes+=(-numa "node,nodeid=$node,cpus=$node,memdev=ram$node")
  done
  timeout --foreground "$time_limit" qemu-system-x86_64 -accel "$accelerator" -cpu max \
    -smp 2,sockets=2 "${nodes[@]}" \
    -m "$((memory / 2 * 2))" -nodefaults -nic none -no-reboot -display none -serial stdio \
    -device isa-debug-exit \
    -drive "file=$work/swap,format=raw,if=none,id=swap" -device nvme,drive=swap,serial=swap \
    -kernel "$folder"/boot/vmlinuz-* -initrd "$work/initramfs" \
    -append "console=ttyS0 loglevel=4 panic=-1 oops=panic panic_on_warn=1" </dev/null |
    tr -d '\r' || status=$?
  rm "$work"/{initramfs,swap}
  ((status == success)) || { say "FAILED on Linux $1 (QEMU's status: $status)" && exit 1; }
  say "passed on Linux $1"
}

install_packages kmod
if [[ -z $binaries ]]; then
  install_packages build test
  build release ON tine kmod_test
  binaries=$root/build
fi
pack_programs "$@"
for one in "${series[@]}"; do
  fetch_kernel "$one"
  build_module "$one"
  run_guest "$one"
done
