#!/usr/bin/env bash
# Runs a command with a SLURM of its own, in a scratch folder. Needs root.
# Each node is a network namespace, joined to the others and to the controller by a bridge. All of it lives in new
# network, mount and process namespaces: it reaches nothing outside, and ends with the command.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    CLUSTER=$(mktemp -d)
    trap 'rm -rf "$CLUSTER"' EXIT
    CLUSTER=$CLUSTER unshare --net --uts --ipc --mount --pid --fork --kill-child --mount-proc "$0" --inside "$@"
    exit
fi
shift
# The first process of a namespace ignores every signal that it does not trap.
trap 'exit 1' INT TERM
# shellcheck source=tests/slurm/nodes.sh
source "$(dirname "$0")/nodes.sh"

export SLURM_CONF=$CLUSTER/slurm.conf TMPDIR=$CLUSTER/tmp
chmod 755 "$CLUSTER"
mkdir "$CLUSTER"/{state,spool,tmp,work}

network=10.77.0
mount -t tmpfs tmpfs /run
echo login >/proc/sys/kernel/hostname
printf '127.0.0.1 localhost\n%s login\n' "$network.254" >"$CLUSTER/hosts"
ip link set lo up
ip link add switch type bridge
ip addr add "$network.254/24" dev switch
ip link set switch up
for node in "${NODES[@]}"; do
    address=$network.${node#n}
    echo "$address $node" >>"$CLUSTER/hosts"
    ip netns add "$node"
    ip link add "to-$node" master switch type veth peer name eth0 netns "$node"
    ip -netns "$node" addr add "$address/24" dev eth0
    ip -netns "$node" link set eth0 up
    ip -netns "$node" link set lo up
done
mount --bind "$CLUSTER/hosts" /etc/hosts

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=login
SlurmUser=root
AuthInfo=socket=$CLUSTER/munge.sock,cred_expire=10
StateSaveLocation=$CLUSTER/state
SlurmdSpoolDir=$CLUSTER/spool/%n
TmpFS=$TMPDIR
SlurmctldPidFile=$CLUSTER/slurmctld.pid
SlurmdPidFile=$CLUSTER/slurmd-%n.pid
SlurmctldLogFile=$CLUSTER/slurmctld.log
SlurmdLogFile=$CLUSTER/slurmd-%n.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MpiDefault=pmix
KillWait=8
ReturnToService=2
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=$(IFS=, && echo "${NODES[*]}") CPUs=2
PartitionName=test Nodes=ALL Default=YES
CONF

# The nodes claim more cores than the machine may have. UCX, under MPICH, would see through them and share memory.
cat >"$CLUSTER/mpi.env" <<ENV
export OMPI_MCA_btl=self,vader,tcp OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export UCX_TLS=self,tcp UCX_NET_DEVICES=eth0
ENV
# shellcheck disable=SC1091
source "$CLUSTER/mpi.env"

(umask 077 && head -c 128 /dev/urandom >"$CLUSTER/munge.key")
munged --force --key-file="$CLUSTER/munge.key" --socket="$CLUSTER/munge.sock" --pid-file="$CLUSTER/munged.pid" \
    --log-file="$CLUSTER/munged.log" --seed-file="$CLUSTER/munged.seed"
slurmctld
for node in "${NODES[@]}"; do
    boot_node "$node"
done

for _ in {1..100}; do
    if all_nodes_are_idle; then
        cd "$CLUSTER/work"
        "$@"
        exit
    fi
    sleep 0.2
done
tail "$CLUSTER"/*.log >&2
echo "error: SLURM did not start" >&2
exit 1
