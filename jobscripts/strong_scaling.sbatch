#!/usr/bin/env bash
# Times 1, 2, 4, ... ranks up to the job's size, and writes a table and a plot of speed-up and efficiency. Takes the
# arguments of scripts/strong_scaling.py. It needs Python 3.10, and for the plot matplotlib:
#
#   jobscripts/submit.sh --ntasks=64 strong_scaling --out runs/scaling --set grid.n_r=1152 --set grid.n_theta=48
#
# Ranks, unless submit.sh is given a size: 64
#SBATCH --job-name=critcollapse-scaling
#SBATCH --exclusive
#SBATCH --time=0:20:00

[[ ${1:-} != JOBSCRIPTS=* ]] || JOBSCRIPTS=${1#*=}
# shellcheck source=jobscripts/common.sh
source "${JOBSCRIPTS:-$SLURM_SUBMIT_DIR/jobscripts}/common.sh" || exit 1

# SLURM sets SLURM_NTASKS only if it was asked for a number of tasks.
most=${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}
ladder=("$most")
for ((ranks = 1; ranks < most; ranks *= 2)); do
    ladder+=("$ranks")
done

strong_scaling --ranks "${ladder[@]}" --binary "$CRITCOLLAPSE" --launcher "$LAUNCHER" "$@"
