#!/usr/bin/env bash
# A study, which requeues itself until it has ended. Takes the arguments of `critcollapse study`:
#
#   jobscripts/submit.sh --ntasks=16 study configs/paper.toml --out runs/paper
#
# Ranks, unless submit.sh is given a size: 8
#SBATCH --job-name=critcollapse-study
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

[[ ${1:-} != JOBSCRIPTS=* ]] || JOBSCRIPTS=${1#*=}
# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

launch_until_done study "$@"
