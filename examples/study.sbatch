#!/bin/sh
# Runs a study as a Slurm array, a shard a task. The folder must be on a shared file system.
#
#   sbatch --wait --array=1-8 examples/study.sbatch grid.toml --seeds 20 -o results
#   stencilfit study grid.toml --seeds 20 -o results
#
# The second command gathers the shards. To redo some tasks, name them and the whole count:
# SHARDS=8 sbatch --array=3,5 …
#SBATCH --job-name=stencilfit
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00

shard=$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_MAX}
exec stencilfit study "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}"
