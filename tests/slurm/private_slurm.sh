#!/usr/bin/env bash
# Runs a command with a one-node SLURM of its own, in a scratch folder. Needs root.
# The daemons live in new network and process namespaces: they reach nothing outside, and end with the command.
set -euo pipefail

if (($$ != 1)); then
    exec unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
mkdir "$scratch"/{state,spool,work}
ip link set lo up
ip addr add 127.0.0.2/8 dev lo

export SLURM_CONF=$scratch/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$scratch/munge.sock,cred_expire=5
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmctldLogFile=$scratch/slurmctld.log
SlurmdLogFile=$scratch/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
MpiDefault=pmix
KillWait=8
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost CPUs=8
PartitionName=test Nodes=ALL Default=YES
CONF

# The node claims more cores than the machine may have, and has no network but loopback.
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

(umask 077 && head -c 128 /dev/urandom >"$scratch/munge.key")
munged --force --key-file="$scratch/munge.key" --socket="$scratch/munge.sock" --pid-file="$scratch/munged.pid" \
    --log-file="$scratch/munged.log" --seed-file="$scratch/munged.seed"
slurmctld
slurmd -N localhost

for _ in {1..100}; do
    if [[ $(sinfo --noheader --format=%t) == idle ]]; then
        cd "$scratch/work"
        "$@"
        exit
    fi
    sleep 0.2
done
tail "$scratch"/*.log >&2
echo "error: SLURM did not start" >&2
exit 1
