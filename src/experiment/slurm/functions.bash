# These would make the merge an array, and keep sbatch from returning.
unset SBATCH_ARRAY_INX SBATCH_WAIT
sent=

# Says what went in and what did not, and ends with sbatch's status.
give_up() {
  local left="the merge job"
  if [ "${#unsent[@]}" -gt 0 ]; then
    left="shards $(IFS=,; echo "${unsent[*]}"), and $left"
  fi
  echo "Submitted: ${sent:-nothing}" >&2
  echo "Not submitted: $left" >&2
  exit "$1"
}

# Submits a job that waits for those in $1, and sets $job.
submit() {
  local dependency=$own_dependency
  if [ -n "$1" ]; then
    dependency=${dependency:+$dependency,}afterany$1
  fi
  job=$(sbatch --parsable ${dependency:+"--dependency=$dependency"} "${@:2}") || give_up $?
  # A site's wrapper may print other lines first.
  job=${job##*$'\n'}
}

# Takes the array's indices, its script and its first shard.
submit_array() {
  local after=
  if $in_turn; then
    after=$arrays
  fi
  submit "$after" "${array_options[@]}" "$@"
  echo "$job $3" >>"$receipt"
  echo "Submitted job array $job for shards ${unsent[0]}"
  sent="${sent:+$sent, }shards ${unsent[0]} as job array $job"
  unsent=("${unsent[@]:1}")
  arrays=$arrays:${job%%;*}
  jobs=$jobs:${job%%;*}
}

submit_merge() {
  submit "$jobs" "${merge_options[@]}" merge.sh
  echo "$job 0" >>"$receipt"
  echo "Submitted merge job $job"
}
