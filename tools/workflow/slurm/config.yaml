# Choose the partition, account and time limit with SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
# Each job also runs a Snakemake process of its own, which the 128M are for.
cluster: >-
  mkdir -p .snakemake/slurm &&
  sbatch --parsable --job-name=shrew-{rule} --cpus-per-task={threads} --mem=$(({resources.mem_mb} + 128))M
  --output=.snakemake/slurm/%j-{rule}.log
cluster-status: status.sh
cluster-cancel: scancel
jobs: 100
retries: 2
latency-wait: 60
rerun-incomplete: true
