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
is_sized=false
while [[ ${1:-} == -* ]]; do
    case $1 in -[nN]* | --ntasks* | --nodes*) is_sized=true ;; esac
    options+=("$1")
    shift
done

script=$JOBSCRIPTS/${1:-}.sbatch
if [[ ! -f $script ]]; then
    sed -n '4,6s/^# *//p' "$0" >&2
    exit 2
fi
# What Python lacks is better learnt before the wait in the queue.
if [[ $1 == strong_scaling ]] && ! strong_scaling --help >/dev/null; then
    echo "error: strong_scaling needs Python 3.10 or later; load it in $JOBSCRIPTS/site.sh" >&2
    exit 1
fi
shift

# Not an #SBATCH line, which would beat the user's --nodes and --ntasks-per-node.
ranks=$(sed -n 's/^# Ranks, unless submit.sh is given a size: //p' "$script")
if ! $is_sized && [[ -n $ranks ]]; then
    options+=("--ntasks=$ranks")
fi

export JOBSCRIPTS
if [[ $CRITCOLLAPSE != */* ]]; then
    # The job's PATH may be another.
    CRITCOLLAPSE=$(command -v "$CRITCOLLAPSE")
    export CRITCOLLAPSE
fi
settings=()
for name in "${FORWARDED[@]}"; do
    value=$(printenv "$name") && settings+=("$name=$value")
done
exec sbatch ${options[@]+"${options[@]}"} "$script" "${settings[@]}" "$@"
