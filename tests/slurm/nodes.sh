# shellcheck shell=bash
# Switches the nodes of the private SLURM on and off. CLUSTER is its scratch folder.

NODES=(n1 n2 n3 n4)

# Starts slurmd on a node, which has its own network, host name, shared memory and temporary folder.
boot_node() {
    ip link set "to-$1" up
    mkdir -p "$CLUSTER/spool/$1"
    nsenter --net="/run/netns/$1" unshare --uts --ipc --mount bash -es "$1" <<'BOOT'
echo "$1" >/proc/sys/kernel/hostname
mount -t tmpfs tmpfs /dev/shm
mount -t tmpfs tmpfs "$CLUSTER/tmp"
slurmd -N "$1"
BOOT
}

unplug_node() { ip link set "to-$1" down; }

# As in a power cut, no process says goodbye.
crash_node() {
    unplug_node "$1"
    while ip netns pids "$1" | grep -q .; do
        ip netns pids "$1" | xargs -r kill -KILL 2>/dev/null || true
        sleep 0.1
    done
}

bytes_sent_by() { ip -json -stats link show "to-$1" | python3 -c 'import json, sys; print(json.load(sys.stdin)[0]["stats64"]["rx"]["bytes"])'; }

all_nodes_are_idle() { [[ $(sinfo --noheader --format='%t %D') == "idle ${#NODES[@]}" ]]; }
