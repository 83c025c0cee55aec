#!/bin/sh
# Runs Tine with the module as its observer, and writes one column until the others have frozen.
set -e

statements() {
  echo "create table t (id integer primary key, runs bigint not null, name text not null,
                        written integer not null);
        select 'observer', current_setting('tine.observer');"
  # In pieces, since a bulk load would freeze the rows with no observer.
  for first in $(seq 1 4000 20000); do
    echo "insert into t select i, i / 100 * 7919, 'name ' || i % 50, 0
          from generate_series($first, $first + 3999) i;"
  done
  answer="select 'answer', count(*), sum(runs), count(distinct name), max(name) from t;"
  vectors="select 'vector', column_name, temperature, encoding from tine_vectors
           where table_name = 't' and chunk = (select max(chunk) from tine_vectors) order by 2;"
  echo "$answer"
  round=0
  until [ "$(grep -cE '^vector,(id|name|runs),frozen' /tmp/last)" = 3 ]; do
    round=$((round + 1))
    [ $round -le 600 ] || return
    echo "update t set written = written + 1 where id % 10 = 0; $vectors select 'round', $round;"
    until grep -qx "round,$round" /tmp/output; do sleep 0.02; done
    grep ^vector /tmp/output | tail -n 4 >/tmp/last
  done
  echo "$answer select 'lost', 2000 * $round - sum(written) from t;"
}

expect() { grep -qxE "$1" "$2" || { echo "no line $1 in:" && cat "$2" && exit 1; }; }

touch /tmp/output /tmp/last
statements | { tine sql --observer kmod --format csv >/tmp/output || kill $$; }

expect 'observer,kmod' /tmp/output
expect 'vector,written,(hot|cooling),.*' /tmp/last
# Nothing but an observer of reads lets a table with an index have runs.
expect 'vector,runs,frozen,.*rle' /tmp/last
expect 'lost,0' /tmp/output
grep ^answer /tmp/output | uniq -c >/tmp/answers
expect ' *2 answer,20000,15760393800,50,name 9' /tmp/answers
echo "Tine froze the quiet columns, and kept the written one hot."
