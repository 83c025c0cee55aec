#include "ddl/sequences.hpp"

#include <algorithm>
#include <limits>

#include "ddl/statements.hpp"

namespace tine::ddl {
namespace {

using catalog::Sequence;

int64_t largest_of(Type type) {
  return std::numeric_limits<int64_t>::max() >> (64 - 8 * width_of(type.physical()));
}

int64_t smallest_of(Type type) { return -largest_of(type) - 1; }

const pg::DefElem* find_sequence_option(pg::List options, std::string_view name) {
  pg::refuse_repeated_options(options);
  for (const pg::Node* option : options) {
    if (option->def_elem->defname == name) return option->def_elem;
  }
  return nullptr;
}

void start_counter(Sequence& sequence, int64_t value) {
  sequence.counter = std::make_shared<catalog::SequenceCounter>();
  sequence.counter->current = sequence.counter->logged = {value, false};
}

void check_sequence(const Sequence& sequence) {
  constexpr SqlState kState = sqlstate::kInvalidParameterValue;
  if (sequence.increment == 0) throw Error(kState, "INCREMENT must not be zero");
  if (sequence.cache <= 0)
    throw Error(kState, "CACHE ({}) must be greater than zero", sequence.cache);
  if (sequence.minimum < smallest_of(sequence.type) || sequence.maximum > largest_of(sequence.type))
    throw Error(kState, "bounds are out of range for sequence data type {}",
                to_string(sequence.type));
  if (sequence.minimum >= sequence.maximum) {
    throw Error(kState, "MINVALUE ({}) must be less than MAXVALUE ({})", sequence.minimum,
                sequence.maximum);
  }
  for (const int64_t value : {sequence.start, sequence.position().value}) {
    if (value >= sequence.minimum && value <= sequence.maximum) continue;
    throw Error(kState, "START value ({}) is not between MINVALUE ({}) and MAXVALUE ({})", value,
                sequence.minimum, sequence.maximum);
  }
}

void apply_sequence_options(Editor& editor, Sequence& sequence, pg::List options, bool is_new) {
  // An option without a value, such as NO MAXVALUE, means the default.
  const auto set = [&](std::string_view name, int64_t& field, int64_t fallback) {
    const pg::DefElem* option = find_sequence_option(options, name);
    if (option || is_new)
      field = option && pg::is_set(option->arg) ? pg::option_integer(*option) : fallback;
    return option != nullptr || is_new;
  };
  if (const pg::DefElem* as = find_sequence_option(options, "as"))
    retype_sequence(sequence, binder::resolve_type(*as->arg->type_name));
  if (const pg::DefElem* cycle = find_sequence_option(options, "cycle"))
    sequence.cycles = pg::option_boolean(*cycle);
  if (const pg::DefElem* name = find_sequence_option(options, "sequence_name"))
    sequence.name = name_of(pg::items(*name->arg)).name;
  set("cache", sequence.cache, 1);
  set("increment", sequence.increment, 1);
  const bool ascending = sequence.increment > 0;
  set("minvalue", sequence.minimum, ascending ? 1 : smallest_of(sequence.type));
  set("maxvalue", sequence.maximum, ascending ? largest_of(sequence.type) : -1);
  set("start", sequence.start, ascending ? sequence.minimum : sequence.maximum);
  if (int64_t first = 0; set("restart", first, sequence.start)) {
    if (is_new) {
      start_counter(sequence, first);
    } else {
      restart_sequence(editor, sequence, first);
    }
  }
  check_sequence(sequence);
}

void disown_sequence(Editor& editor, const Sequence& sequence) {
  const Table* linked = editor.context.find_and_lock_definition(
      [&] { return editor.catalog().table_of_sequence(sequence.id); },
      TableLockMode::AccessExclusive);
  if (linked == nullptr) return;
  Table table = *linked;
  const auto column = std::ranges::find(table.columns, sequence.id, &catalog::Column::sequence);
  if (column->identity != catalog::Identity::None)
    throw not_supported("changing the ownership of an identity sequence");
  column->sequence = catalog::kNoObject;
  editor.put(std::move(table));
}

void apply_owned_by(Editor& editor, const Sequence& sequence, pg::List options) {
  const pg::DefElem* option = find_sequence_option(options, "owned_by");
  if (option == nullptr) return;
  disown_sequence(editor, sequence);
  const pg::List parts = pg::items(*option->arg);
  if (parts.size() == 1) {
    if (pg::string(*parts[0]) == "none") return;
    throw Error(sqlstate::kSyntaxError, "invalid OWNED BY option");
  }
  const Object& relation = *editor.open(name_of(parts.first(parts.size() - 1)));
  require_kind(relation, ObjectKind::Table);
  if (relation.schema != sequence.schema || relation.owner != sequence.owner) {
    throw Error(sqlstate::kObjectNotInPrerequisiteState,
                "sequence must have the same schema and owner as the table it is linked to");
  }
  Table table = *relation.as<Table>();
  catalog::Column& column = table.columns[column_position(table, pg::string(*parts.back()))];
  if (column.sequence != catalog::kNoObject)
    throw not_supported("a second sequence for one column");
  column.sequence = sequence.id;
  editor.put(std::move(table));
}

}  // namespace

void define_sequence(Editor& editor, Sequence& sequence, pg::List options) {
  apply_sequence_options(editor, sequence, options, true);
}

void redefine_sequence(Editor& editor, Sequence& sequence, pg::List options) {
  apply_sequence_options(editor, sequence, options, false);
  // What was logged ahead assumed the old step and bounds.
  sequence.release_reserve(editor.context.catalog_changes().store().sequence_log());
}

void retype_sequence(Sequence& sequence, Type type) {
  if (!type.is_integer()) {
    throw Error(sqlstate::kInvalidParameterValue,
                "sequence type must be smallint, integer, or bigint");
  }
  if (sequence.minimum == smallest_of(sequence.type)) sequence.minimum = smallest_of(type);
  if (sequence.maximum == largest_of(sequence.type)) sequence.maximum = largest_of(type);
  sequence.type = type;
}

void restart_sequence(Editor& editor, Sequence& sequence, int64_t value) {
  sequence.restarted_as = editor.new_id();
  start_counter(sequence, value);
}

void create_sequence(Editor& editor, const pg::CreateSeqStmt& statement) {
  const catalog::Schema& schema = editor.target_schema(*statement.sequence);
  if (!editor.is_free(schema, statement.sequence->relname, statement.if_not_exists)) return;
  auto sequence = editor.make<Sequence>(schema, statement.sequence->relname);
  define_sequence(editor, sequence, PG_LIST(statement, options));
  editor.put(sequence);
  apply_owned_by(editor, sequence, PG_LIST(statement, options));
}

void alter_sequence(Editor& editor, const pg::AlterSeqStmt& statement) {
  const Object* object = editor.open(name_of(*statement.sequence), statement.missing_ok);
  if (object == nullptr) return;
  require_kind(*object, ObjectKind::Sequence);
  Sequence sequence = *object->as<Sequence>();
  redefine_sequence(editor, sequence, PG_LIST(statement, options));
  editor.put(sequence);
  apply_owned_by(editor, sequence, PG_LIST(statement, options));
}

}  // namespace tine::ddl
