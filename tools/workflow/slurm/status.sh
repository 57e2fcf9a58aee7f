#!/usr/bin/env bash
# Tells Snakemake how a Slurm job is doing, so that one that was killed is tried again.
job=${1%%;*}

state=$(squeue --noheader --states=all --format=%T --jobs="$job" 2>&1)
# The controller forgets a job some minutes after its end, and then only the accounts know.
if [[ -z $state || $state == *"Invalid job id"* ]]; then
  state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$job" 2> /dev/null)
  state=${state:-FAILED}
fi

case $state in
  COMPLETED*) echo success ;;
  BOOT_FAIL* | CANCELLED* | DEADLINE* | FAILED* | NODE_FAIL* | OUT_OF_MEMORY* | PREEMPTED* | TIMEOUT*) echo failed ;;
  *) echo running ;;  # Also when the controller does not answer.
esac
