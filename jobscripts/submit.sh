#!/usr/bin/env bash
# Submits one of the job scripts beside this file with the account and partition of site.sh, from any folder.
#
#   jobscripts/submit.sh [SBATCH OPTION]... run|scan|search|study|strong_scaling [ARGUMENT]...
#
# Write each sbatch option as one word: --ntasks=16 --time=2:00:00.
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/common.sh"

options=()
[[ -z $ACCOUNT ]] || options+=("--account=$ACCOUNT")
[[ -z $PARTITION ]] || options+=("--partition=$PARTITION")
while [[ ${1:-} == -* ]]; do
    options+=("$1")
    shift
done

script=$JOBSCRIPTS/${1:-}.sbatch
if [[ ! -f $script ]]; then
    sed -n '4,6s/^# *//p' "$0" >&2
    exit 2
fi
shift
export JOBSCRIPTS
exec sbatch ${options[@]+"${options[@]}"} "$script" "$@"
