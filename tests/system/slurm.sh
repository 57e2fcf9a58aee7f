#!/usr/bin/env bash
# Starts or stops a Slurm cluster of one node on the loopback interface, with all its files in DIR. It needs root.
#   slurm.sh start|stop DIR
# Clients find it through SLURM_CONF=DIR/slurm.conf.
set -euo pipefail
[ $# -eq 2 ] || { echo "usage: slurm.sh start|stop DIR" >&2; exit 2; }
mkdir -p "$2"
dir=$(realpath "$2")
export SLURM_CONF=$dir/slurm.conf

start() {
  mkdir -p "$dir/state" "$dir/spool"
  cat > "$SLURM_CONF" << EOF
ClusterName=shrew
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$dir/munge.socket
SlurmUser=root
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4096
PartitionName=all Nodes=localhost Default=YES
EOF
  # This plugin touches nothing until it is used, and nothing above uses it.
  echo CgroupPlugin=cgroup/v1 > "$dir/cgroup.conf"
  mungekey --create --force --keyfile="$dir/munge.key"
  munged --force --key-file="$dir/munge.key" --socket="$dir/munge.socket" --pid-file="$dir/munged.pid" \
    --log-file="$dir/munged.log" --seed-file="$dir/munged.seed"
  # The daemons listen on the address of the host's name, so they get a name of their own.
  unshare --uts sh -c 'hostname localhost && slurmctld && slurmd'
  for _ in $(seq 60); do
    [ "$(sinfo --noheader --format=%t 2> /dev/null)" != idle ] || return 0
    sleep 0.5
  done
  tail "$dir"/*.log >&2
  return 1
}

stop() {
  [ ! -e "$dir/slurmctld.pid" ] || scancel --partition=all || true
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$dir/$daemon.pid" 2> /dev/null) || continue
    kill "$pid" 2> /dev/null || continue
    timeout 20 tail --pid="$pid" --sleep-interval=0.1 --follow /dev/null || true
  done
}

case $1 in
  start) start ;;
  stop) stop ;;
  *) exit 2 ;;
esac
