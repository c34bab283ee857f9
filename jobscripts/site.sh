# shellcheck shell=bash
# Everything that depends on the cluster. Edit this file, and no other. A variable that is set already wins.

# Modules: the ones that critcollapse was built with.
# Where jobs start with an empty environment, `module` itself may have to be loaded first.
# command -v module >/dev/null || source /etc/profile
# module load gcc openmpi hdf5-parallel

# What submit.sh passes to sbatch; leave empty for the cluster's defaults.
: "${ACCOUNT:=}"
: "${PARTITION:=}"

# What starts the ranks: "srun", "srun --mpi=pmix", "srun --mpi=pmi2" or "mpirun".
: "${LAUNCHER:=srun}"

# The program; if empty, this checkout's release build, or else the one on PATH.
: "${CRITCOLLAPSE:=}"

# How often a job may requeue itself.
: "${MAX_REQUEUES:=100}"
