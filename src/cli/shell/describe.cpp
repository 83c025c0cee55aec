#include "cli/shell/describe.hpp"

#include <string>
#include <vector>

namespace tine::cli {
namespace {

constexpr std::string_view kListRelations = R"(
select n.nspname as "Schema", c.relname as "Name",
       case c.relkind when 'r' then 'table' when 'v' then 'view' else 'sequence' end as "Type"
from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
where c.relkind in ('r', 'v', 'S') and n.nspname not in ('pg_catalog', 'information_schema')
order by 1, 2)";

constexpr std::string_view kListColumns = R"(
select a.attname as "Column", format_type(a.atttypid, a.atttypmod) as "Type",
       case when a.attnotnull then 'not null' end as "Nullable",
       pg_get_expr(d.adbin, d.adrelid) as "Default"
from pg_catalog.pg_attribute a
     left join pg_catalog.pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
where a.attrelid = $1::regclass and a.attnum > 0 and not a.attisdropped
order by a.attnum)";

constexpr std::string_view kListIndexes = R"(
select pg_get_indexdef(indexrelid) as "Indexes"
from pg_catalog.pg_index where indrelid = $1::regclass order by 1)";

execution::CollectedResult ask_about(engine::Session& session, std::string_view sql,
                                     std::string_view relation) {
  const Type type = TypeId::Text;
  const Datum argument = Datum::of_string(relation);
  execution::CollectedResult result;
  session.execute(*session.prepare(sql, {&type, 1}), {&argument, 1}, result);
  return result;
}

void print_collected(Printer& printer, const execution::CollectedResult& result) {
  printer.begin_rows(result.columns);
  for (const std::vector<Value>& values : result.rows) {
    std::vector<Datum> row;
    row.reserve(values.size());
    for (const Value& value : values) row.push_back(value.datum());
    printer.add_row(row);
  }
  printer.end_rows();
}

}  // namespace

void describe(engine::Session& session, Printer& printer, std::string_view name) {
  if (name.empty()) return print_collected(printer, session.query(kListRelations));
  print_collected(printer, ask_about(session, kListColumns, name));
  const execution::CollectedResult indexes = ask_about(session, kListIndexes, name);
  if (!indexes.rows.empty()) print_collected(printer, indexes);
}

}  // namespace tine::cli
