#!/bin/sh
# Loads a table on a machine with two NUMA nodes of one core each. The kernel must have put its data
# on both, each worker must be pinned to one, and most morsels must run where their data lies.
set -e

fail() { echo "$1" && cat /tmp/numa && exit 1; }

await() {
  echo "select 'reached', '$1';"
  until grep -qx "reached,$1" /tmp/numa; do sleep 0.05; done
}

# The kilobytes that the kernel holds on a node, in mappings for which the server asked that node.
placed_on() {
  awk -v node="$1" '$2 == "prefer:" node {
    for (i = 3; i <= NF; ++i) if (split($i, field, "=") && field[1] == "N" node) pages += field[2]
  } END { print pages * 4 }' "/proc/$(cat /tmp/server)/numa_maps"
}

statements() {
  await start
  for node in 0 1; do placed_on $node >/tmp/before$node; done
  echo "create table t as select i * 2654435761 % 4294967291 * 2147483647 as n
        from generate_series(1::bigint, 2000000) i;"
  await load
  for node in 0 1; do placed_on $node >/tmp/after$node; done
  echo "set tine.execution = snapshot;"
  for _ in 1 2 3 4 5; do echo "explain analyze select sum(n % 1000 % 7) from t;"; done
  echo "select 'child', pid from tine_snapshots;"
  await queries
  child=$(sed -n 's/^child,//p' /tmp/numa | tail -n 1)
  cat /proc/"$child"/task/*/status | awk '/^Cpus_allowed_list/ { print $2 }' | sort >/tmp/allowed
}

touch /tmp/numa
statements | { sh -c 'echo $$ >/tmp/server && exec tine sql --format csv' >/tmp/numa || kill $$; }

for node in 0 1; do
  # The table has 16 MB that do not compress.
  grown=$(($(cat /tmp/after$node) - $(cat /tmp/before$node)))
  [ $grown -ge 5000 ] || fail "node $node got only $grown kB of the table"
  grep -qx $node /tmp/allowed || fail "no worker is pinned to node $node"
  # shellcheck disable=SC2046
  set -- $(sed -n "s/.*NUMA node $node: \([0-9]*\), of which \([0-9]*\) ran there.*/\1 \2/p" /tmp/numa |
    awk '{ all += $1; here += $2 } END { print all + 0, here + 0 }')
  echo "Node $node holds $grown kB of the table, and ran $2 of its $1 morsels."
  [ "$1" -gt 0 ] || fail "node $node had no morsels"
  all=$((${all:-0} + $1)) here=$((${here:-0} + $2))
done
# Workers that paid no heed to nodes would run half of them locally.
[ $((5 * here)) -gt $((3 * all)) ] || fail "only $here of $all morsels ran locally"
