#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "binder/context.hpp"
#include "parser/tree.hpp"

namespace tine::binder {

class WithList;

/// A column of a FROM item or of a select list.
struct Field {
  std::string name;
  ExpressionPtr value;
  /// Of a function's composite result, whose `value` is its text. Records exist only in the binder.
  std::vector<Field> members;
  /// While names are being recorded: the relation in the Resolution, and its column, after which
  /// the field is named. It would go by another name if that column were renamed.
  std::optional<std::pair<uint32_t, uint32_t>> namesake;
};

using Fields = std::vector<Field>;

/// A scan whose rows FOR UPDATE can lock.
struct LockableScan {
  algebra::TableScan* scan = nullptr;
  std::vector<const catalog::View*> views;  ///< That it is reached through, innermost first.
};

/// A FROM item, as names see it. The value of each field is a reference to a column.
struct Range {
  std::string name;  ///< Empty for a join without an alias.
  Fields fields;
  const catalog::Object* relation = nullptr;
  const catalog::Source* source = nullptr;  ///< What stored text knows the relation as.
  bool is_aliased = false;
  /// False once a join has taken over its columns, which are then reached by a qualified name only.
  bool offers_fields = true;
  bool is_nullable = false;  ///< On the nullable side of an outer join.
  bool is_lockable = true;   ///< Each of its rows stands for one row of each scan.
  std::vector<LockableScan> scans;
  /// Such as "a function", if it is something that FOR UPDATE OF must not name.
  std::string_view unlockable_kind;
};

using Ranges = std::vector<Range>;

/// Where an expression stands, which decides what it may contain.
enum class Clause : uint8_t {
  SelectList,  ///< Also ORDER BY and DISTINCT ON.
  Having,
  Where,
  ConflictCondition,  ///< The WHERE of ON CONFLICT DO UPDATE, to which nothing can be joined.
  From,
  JoinCondition,
  GroupBy,
  AggregateArgument,
  AggregateFilter,
  WindowArgument,
  WindowDefinition,
  FrameOffset,
  SetOrder,  ///< The ORDER BY of VALUES or of a set operation.
  Limit,
  Offset,
  Values,
  Set,
  Returning,
  Check,
  Default,
  Transform,  ///< A column's value in a table that is rewritten: USING.
  CopyCondition,
  Argument,  ///< Of CALL or EXECUTE, or an expression of a procedure.
};

/// As errors name it: "JOIN conditions".
std::string_view describe(Clause clause);

/// GROUPING(arguments), whose value is known once the grouping sets are.
struct GroupingCall {
  Column result;
  Expressions arguments;
  int location = -1;
};

/// A call of a table function, and the columns that it yields.
struct SetFunction {
  std::unique_ptr<algebra::FunctionScan> scan;
  Fields fields;
};

/// One level of a query: the names that its expressions see, and the calls that they contain which
/// operators must evaluate.
struct Scope {
  struct Mention {
    algebra::ColumnId column = 0;
    int location = -1;
  };

  Scope(Context& context, Scope* parent) : context(context), parent(parent) {}

  /// Look outwards through the levels; null if there is none. Throw if there are several.
  const Field* find_field(std::string_view name, int location);
  const Range* find_range(std::string_view schema, std::string_view name, int location) const;
  /// At this level only.
  bool has_field(std::string_view name) const;
  const Range& range(std::string_view schema, std::string_view name, int location) const;

  /// Notes that the text names `field`, and returns its value.
  const ExpressionPtr& mention(const Field& field, int location);
  /// The columns of the ranges.
  algebra::ColumnSet columns() const;
  /// Whether one of `columns` is the result of an aggregate or a GROUPING of this level.
  bool has_group_result_among(const algebra::ColumnSet& columns) const;
  bool may_lift_literals() const;

  Context& context;
  Scope* parent;
  Ranges ranges;
  WithList* with = nullptr;
  Clause clause = Clause::SelectList;
  /// Its select list is never compared with other expressions, so its literals may be lifted.
  bool has_plain_select_list = false;
  bool is_sole_inserted_row = false;  ///< VALUES may then call set-returning functions.
  bool reads_recursion = false;       ///< Its FROM names the WITH query that it is part of.
  pg::List named_windows;

  std::vector<Mention> mentions;  ///< Outside aggregates, for errors about grouping.
  std::vector<algebra::AggregateCall> aggregates;
  std::vector<GroupingCall> groupings;
  std::vector<std::unique_ptr<algebra::Window>> windows;
  std::vector<SetFunction> set_functions;
  /// Volatile values that the clause being bound uses more than once.
  std::vector<Definition> precomputed;
  /// The same for what aggregates and window functions read.
  std::vector<Definition> aggregate_inputs;
  std::vector<Definition> window_inputs;
};

/// Null if there is no such field; throws 42702 if there are several.
const Field* find_field(const Fields& fields, std::string_view name, int location);

/// Gives the first fields the names in an alias such as `t(a, b)`.
void rename_fields(Fields& fields, pg::List names, std::string_view owner);

/// Appends ranges, or throws 42712 if a name is taken.
void add_ranges(Ranges& ranges, Ranges added);

Expressions values_of(const Fields& fields);
/// Of fields that are references.
Columns columns_of(const Fields& fields);

}  // namespace tine::binder
