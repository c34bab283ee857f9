#!/usr/bin/env bash
# A job array over a list of eta, or a table of several keys: task I runs row I, counted from 0, in a folder of its own.
# Submitting it again redoes only what is unfinished. Takes the arguments of `critcollapse scan`:
#
#   jobscripts/submit.sh --array=0-19 scan configs/aspherical.toml --etas etas.txt --out runs/scan
#
# Without --array, one job works through the whole list.
#
# Ranks, unless submit.sh is given a size: 1
#SBATCH --job-name=critcollapse-scan
#SBATCH --time=1:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

[[ ${1:-} != JOBSCRIPTS=* ]] || JOBSCRIPTS=${1#*=}
# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

launch_until_done scan "$@" ${SLURM_ARRAY_TASK_ID:+--index "$SLURM_ARRAY_TASK_ID"}
