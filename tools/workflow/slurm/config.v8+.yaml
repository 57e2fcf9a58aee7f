# Snakemake 8 and later read this in place of config.yaml, and need snakemake-executor-plugin-cluster-generic.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/slurm &&
  sbatch --parsable --job-name=shrew-{rule} --cpus-per-task={threads} --mem=$(({resources.mem_mb} + 128))M
  --output=.snakemake/slurm/%j-{rule}.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobs: 100
retries: 2
latency-wait: 60
rerun-incomplete: true
