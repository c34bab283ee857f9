#!/usr/bin/env bash
# A study, which requeues itself until it has ended. Takes the arguments of `critcollapse study`:
#
#   jobscripts/submit.sh --ntasks=16 study configs/paper.toml --out runs/paper
#
#SBATCH --job-name=critcollapse-study
#SBATCH --ntasks=8
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

launch_until_done study "$@"
