#!/bin/bash
# Lends the nodes of a job array to a zeroin pool. With `worker` on your PATH:
#
#     (umask 077 && zeroin token add --role worker --tenant physics >~/.zeroin-worker-token)
#     export ZEROIN_SERVER=https://head-node:8080
#     sbatch worker.sbatch model/study.yaml
#
#SBATCH --job-name=zeroin-worker
#SBATCH --array=1-8
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --output=zeroin-worker-%A-%a.log
set -euo pipefail

: "${ZEROIN_SERVER:?export the URL of the coordinator before sbatch}"
: "${1:?name the study files to serve: sbatch worker.sbatch STUDY.yaml...}"

# A token given as a flag would show in ps to everyone on the node.
ZEROIN_TOKEN=$(cat "${ZEROIN_TOKEN_FILE:-$HOME/.zeroin-worker-token}")
export ZEROIN_TOKEN

# Each slot has one CPU, which a simulator's own threads would only fight over.
export OMP_NUM_THREADS=1

# Keep the time limit below --time, so that the worker hands back its batches
# before Slurm ends the job. With exec, Slurm's SIGTERM reaches the worker itself.
exec worker \
	--slots "${SLURM_CPUS_PER_TASK:-1}" \
	--time-limit "${ZEROIN_TIME_LIMIT:-3h55m}" \
	--idle-exit "${ZEROIN_IDLE_EXIT:-10m}" \
	"$@"
