#!/usr/bin/env bash
# One run, which requeues itself until it has ended. Takes the arguments of `critcollapse run`:
#
#   jobscripts/submit.sh --ntasks=8 run configs/aspherical.toml --out runs/aspherical
#
# Ranks, unless submit.sh is given a size: 4
#SBATCH --job-name=critcollapse-run
#SBATCH --time=1:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

[[ ${1:-} != JOBSCRIPTS=* ]] || JOBSCRIPTS=${1#*=}
# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

# Without --out, each job gets a folder of its own, which it keeps when it is requeued.
[[ " $* " == *" --out"[\ =]* ]] || set -- "$@" --out "critcollapse-job-$SLURM_JOB_ID"
[[ " $* " == *" --resume "* ]] || set -- "$@" --resume
launch_until_done run "$@"
