#!/usr/bin/env bash
# Runs the program on a real SMB share, whose locks are mandatory. Needs Debian, and root or sudo.
#
#   tests/smb/share.sh PROGRAM
#
# The server is Samba and the client is Linux's own. Both live in a User-Mode Linux, a kernel that runs as a process: it
# has no network but its loopback, cannot write the machine's files, and ends with the test.
set -euo pipefail

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

if (($$ != 1)); then
    program=$(realpath "${1:?give the program}")
    "$(dirname "$0")/../../scripts/install_dependencies.sh" user-mode-linux samba kmod iproute2
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cp "$0" "$scratch/init"
    cp "$program" "$scratch/critcollapse"
    # The kernel ends by aborting.
    (timeout --kill-after=5 "${CASE_PATIENCE:-600}" linux.uml mem=768M uml_dir="$scratch" rootfstype=hostfs ro init="$scratch/init" \
        con=null con0=null,fd:1 quiet </dev/null &>"$scratch/console" || true) 2>/dev/null
    grep -ao 'ok: .*' "$scratch/console" || true
    grep -aq '^all passed' "$scratch/console" || fail "$(sed '/Kernel panic/,$d' "$scratch/console" | tail -n 30)"
    exit
fi

# From here on, this is the first process of that kernel.
PATH=$(dirname "$0"):/usr/sbin:/usr/bin:/sbin:/bin
export PATH
mount -t proc proc /proc
for folder in /run /mnt /var/lib/samba /var/cache/samba /var/log; do
    mount -t tmpfs tmpfs "$folder"
done
mkdir -p /run/{lib,samba} /var/lib/samba/private /var/log/samba /mnt/{served,share}
ip link set lo up
ln -s /usr/lib/uml/modules /run/lib/modules
printf '#!/bin/sh\nexec modprobe --dirname /run "$@"\n' >/run/modprobe
chmod +x /run/modprobe
echo /run/modprobe >/proc/sys/kernel/modprobe
cat >/run/smb.conf <<CONF
[global]
map to guest = bad user
guest account = root
load printers = no
[share]
path = /mnt/served
guest ok = yes
writable = yes
CONF
smbd --configfile=/run/smb.conf
until mount -i -t cifs -o sec=none,ip=127.0.0.1,vers=3.0 //127.0.0.1/share /mnt/share 2>/dev/null; do sleep 0.5; done
cd /mnt/share

echo text >control
! flock control cat control &>/dev/null || fail "the share's locks are not mandatory"
echo "ok: the share's locks are mandatory"

run=(critcollapse run centered --set grid.n_r=64 --set grid.stretch=1.06 --set evolution.courant=1e-4 --resume)
"${run[@]}" --set evolution.max_steps=16 --out short || fail "a run failed"
[[ ! -e short/.lock ]] || fail "the claim was left"
echo "ok: a run"

"${run[@]}" --set output.checkpoint_seconds=0.2 --out long &
until compgen -G 'long/checkpoints/*.h5' >/dev/null; do sleep 0.2; done
said=$("${run[@]}" --walltime 0:00:01 --out long 2>&1) || true
[[ $said == *"in use by another job (process $! "* ]] || fail "a second job said: $said"
echo "ok: a second job is refused"

kill -KILL $!
wait $! || true
said=$("${run[@]}" --walltime 0:00:01 --out long 2>&1) || true
[[ $said == *"resuming from"*"checkpoint written"* ]] || fail "the next job said: $said"
echo "ok: a killed job is resumed"

printf '0.5\n0.6\n' >etas.txt
critcollapse scan centered --set evolution.max_steps=16 --etas etas.txt --out scan || fail "a scan failed"
echo "ok: a scan"
echo "all passed"
