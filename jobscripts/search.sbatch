#!/usr/bin/env bash
# A search for the threshold, which requeues itself until it has ended. Takes the arguments of `critcollapse search`:
#
#   jobscripts/submit.sh --ntasks=12 search configs/aspherical.toml --lo 0.12 --hi 0.13 --tol 1e-12 --groups 3 --out runs/search
#
# With --each and --array, task I searches for value I of the list, counted from 0.
#
# Ranks, unless submit.sh is given a size: 4
#SBATCH --job-name=critcollapse-search
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

[[ ${1:-} != JOBSCRIPTS=* ]] || JOBSCRIPTS=${1#*=}
# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

launch_until_done search "$@" ${SLURM_ARRAY_TASK_ID:+--index "$SLURM_ARRAY_TASK_ID"}
