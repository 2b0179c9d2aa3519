#!/usr/bin/env bash
# Checks the layout of src/core: every file is in a room, no room is crowded,
# and a room includes only itself and the rooms before it.
set -euo pipefail
cd "$(dirname "$0")/../src/core"

rooms=(base linear cycle periodic sparse simd environment simulation random sparse_random continuous formula varying population crowding branching futures)
most_files=24 # .c and .h

status=0
complain() {
  echo "src/core/$*" >&2
  status=1
}

declare -A rank
for i in "${!rooms[@]}"; do
  rank[${rooms[i]}]=$i
  count=$(find "${rooms[i]}" -name '*.[ch]' | wc -l)
  ((count <= most_files)) || complain "${rooms[i]} has $count files; the most is $most_files."
done

while read -r file; do
  room=$(dirname "$file")
  if [[ ! -v rank[$room] ]]; then
    complain "$file is not in one of the rooms: ${rooms[*]}."
    continue
  fi
  while read -r header; do
    # A header in angle brackets is the system's, unless it is found here.
    [[ $header == \"* || -e $room/${header:1} || -e ../${header:1} ]] || continue
    used=$(dirname "$(realpath -m --relative-to=. "$room/${header:1}")")
    if [[ ! -f $room/${header:1} || ! -v rank[$used] ]]; then
      complain "$file includes ${header:1}, which is outside the core."
    elif ((${rank[$used]} > ${rank[$room]})); then
      complain "$file includes ${header:1}, but $used comes after $room."
    fi
  done < <(sed -nE 's/^\s*#\s*include\s*(["<][^">]+).*/\1/p' "$file")
done < <(find . -type f ! -name '*.o' -printf '%P\n')
exit "$status"
