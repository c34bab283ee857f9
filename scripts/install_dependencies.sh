#!/usr/bin/env bash
# Installs what is missing for the build, and any further Debian packages named as arguments.
# Where MPI and HDF5 come from elsewhere, as from a cluster's modules, it leaves them alone.
set -euo pipefail

has() { command -v "$1" >/dev/null; }

has_package() { [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

has_libclang() { [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null; }

if ! has cargo; then
    echo "error: Rust is missing; install it from https://rustup.rs" >&2
    exit 1
fi
if ! has apt-get; then
    echo "This is not Debian or Ubuntu, so nothing is installed. If the build fails, see INSTALL.md." >&2
    exit 0
fi

missing=()
has cc || missing+=(build-essential)
has pkg-config || missing+=(pkg-config)
has_libclang || missing+=(libclang-dev)
if [[ -z ${HDF5_DIR:-} ]] && ! has h5pcc; then
    missing+=(libopenmpi-dev openmpi-bin libhdf5-openmpi-dev)
elif ! has mpirun; then
    missing+=(openmpi-bin)
fi
for package in "$@"; do
    has_package "$package" || missing+=("$package")
done
((${#missing[@]})) || exit 0

as_root=()
if ((EUID != 0)); then
    if ! has sudo; then
        echo "error: these packages are missing, and only root can install them: ${missing[*]}" >&2
        echo "INSTALL.md tells how to build without root." >&2
        exit 1
    fi
    as_root=(sudo)
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
