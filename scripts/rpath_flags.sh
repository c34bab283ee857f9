#!/usr/bin/env bash
# Prints RUSTFLAGS that record in the program where its MPI and HDF5 are, so that it finds them without their modules.
# It asks MPICC, or mpicc, and HDF5_DIR, as the build does.
set -euo pipefail

if ! compiler_line=$("${MPICC:-mpicc}" -show); then
    echo "error: ${MPICC:-mpicc} -show fails; load the MPI module, or set MPICC" >&2
    exit 1
fi
# xargs undoes the quotes that some wrappers print.
mapfile -t folders < <(xargs printf '%s\n' <<<"$compiler_line" | sed -n 's/^-L//p')
[[ -z ${HDF5_DIR:-} ]] || folders=("$HDF5_DIR/lib" "$HDF5_DIR/lib64" "${folders[@]}")

flags=()
for folder in "${folders[@]}"; do
    [[ -d $folder ]] || continue
    if [[ $folder == *[[:space:],:]* ]]; then
        echo "error: RUSTFLAGS cannot name a folder with a space, comma or colon: $folder" >&2
        exit 1
    fi
    flags+=("-Clink-arg=-Wl,-rpath,$folder")
done
echo "${flags[*]}"
