#include "binder/query/window_definition.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/ordering.hpp"
#include "functions/lowering.hpp"
#include "types/decimal.hpp"

namespace tine::binder {
namespace {

using algebra::Frame;

/// The bits of WindowDef::frame_options. That of an end is twice that of the same start.
enum FrameOption : int32_t {
  kExplicitFrame = 0x1,
  kRowsFrame = 0x4,
  kGroupsFrame = 0x8,
  kUnboundedPreceding = 0x20,
  kUnboundedFollowing = 0x80,
  kOffsetPreceding = 0x800,
  kOffsetFollowing = 0x2000,
  kExcludeCurrentRow = 0x8000,
  kExcludeGroup = 0x10000,
  kExcludeTies = 0x20000,
};

Frame::Edge frame_edge(int32_t options) {
  if (options & kUnboundedPreceding) return Frame::Edge::UnboundedPreceding;
  if (options & kUnboundedFollowing) return Frame::Edge::UnboundedFollowing;
  if (options & kOffsetPreceding) return Frame::Edge::Preceding;
  if (options & kOffsetFollowing) return Frame::Edge::Following;
  return Frame::Edge::CurrentRow;
}

Frame frame_of(int32_t options) {
  Frame frame{.start = {frame_edge(options)}, .end = {frame_edge(options >> 1)}};
  if (options & kRowsFrame) frame.unit = Frame::Unit::Rows;
  if (options & kGroupsFrame) frame.unit = Frame::Unit::Groups;
  if (options & kExcludeCurrentRow) frame.exclusion = Frame::Exclusion::CurrentRow;
  if (options & kExcludeGroup) frame.exclusion = Frame::Exclusion::Group;
  if (options & kExcludeTies) frame.exclusion = Frame::Exclusion::Ties;
  return frame;
}

/// The type that a RANGE offset must have to suit `key`.
Type offset_type(Type key, Type offset) {
  Type type;
  if (key.is_float()) {
    type = TypeId::Double;
  } else if (key.is_integer()) {
    type = offset.is_integer() ? offset : Type(TypeId::BigInt);
  } else if (key.is_number()) {
    type = offset.is_integer() || offset.id == TypeId::Decimal ? offset : Type(TypeId::Numeric);
  } else if (key.id >= TypeId::Date && key.id <= TypeId::Interval) {
    type = TypeId::Interval;
  }
  if (type.id != TypeId::Unknown && can_coerce(offset, type, CastContext::Implicit)) return type;
  throw Error(
      sqlstate::kFeatureNotSupported,
      "RANGE with offset PRECEDING/FOLLOWING is not supported for column type {} and offset "
      "type {}",
      type_name(key), type_name(offset));
}

/// The key in a type in which moving it by an offset neither overflows nor wraps around.
ExpressionPtr widened_key(Context& context, const ExpressionPtr& key) {
  Type type = key->type;
  if (type.is_integer()) type = type.id == TypeId::BigInt ? as_decimal(type) : Type(TypeId::BigInt);
  if (type.id == TypeId::Real) type = TypeId::Double;
  if (type.id == TypeId::Date) type = TypeId::Timestamp;
  if (type.id == TypeId::Time) type = TypeId::Interval;
  return coerce(context, key, type, CastContext::Explicit);
}

ExpressionPtr bind_offset(Scope& scope, const pg::Node& node, const WindowDefinition& window) {
  Context& context = scope.context;
  ExpressionPtr offset = bind_with_literals_kept(scope, node);
  if (used_columns(*offset).intersects(scope.columns())) {
    throw Error(sqlstate::kInvalidColumnReference, "a frame offset must not contain variables");
  }
  Type type = TypeId::BigInt;
  if (window.frame.unit == Frame::Unit::Range) {
    if (window.order.size() != 1) {
      throw Error(sqlstate::kWindowingError,
                  "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column");
    }
    type = offset_type(window.order.front().value->type, offset->type);
  }
  offset = coerce_argument(context, std::move(offset), type, "a frame offset");
  return fold(algebra::call(&lowering::kFrameOffset, type, {std::move(offset)}));
}

/// Replaces the distances of a RANGE frame by the values at its bounds.
void resolve_range_bounds(Context& context, WindowDefinition& window) {
  SortKey& key = window.order.front();
  Expressions values{widened_key(context, key.value)};
  const std::initializer_list<Frame::Bound*> bounds = {&window.frame.start, &window.frame.end};
  for (const Frame::Bound* bound : bounds) {
    if (!bound->offset) continue;
    const bool is_larger = (bound->edge == Frame::Edge::Following) != key.descending;
    if (values.front()->type.id == TypeId::Double) {
      const bool is_upper = (bound == &window.frame.end) != key.descending;
      const ExpressionPtr step = is_larger ? bound->offset : invoke(context, "-", {bound->offset});
      values.push_back(algebra::call(&lowering::kFloatBound, TypeId::Double,
                                     {values.front(), step, boolean_constant(is_upper)}));
      continue;
    }
    values.push_back(invoke(context, is_larger ? "+" : "-", {values.front(), bound->offset}));
  }
  unify(context, values, "RANGE", Scales::Align);
  auto next = values.begin();
  key.value = *next++;
  for (Frame::Bound* bound : bounds) {
    if (bound->offset) bound->offset = *next++;
  }
}

void bind_frame(Scope& scope, const pg::WindowDef& syntax, WindowDefinition& window) {
  Frame& frame = window.frame;
  frame = frame_of(syntax.frame_options);
  if (frame.unit == Frame::Unit::Groups && window.order.empty()) {
    throw Error(sqlstate::kWindowingError, "GROUPS mode requires an ORDER BY clause");
  }
  const Override in_offset(scope.clause, Clause::FrameOffset);
  if (pg::is_set(syntax.start_offset))
    frame.start.offset = bind_offset(scope, *syntax.start_offset, window);
  if (pg::is_set(syntax.end_offset))
    frame.end.offset = bind_offset(scope, *syntax.end_offset, window);
  if (frame.unit == Frame::Unit::Range && (frame.start.offset || frame.end.offset)) {
    // The bounds are computed from the key.
    ExpressionPtr& key = window.order.front().value;
    if (is_volatile(key)) key = scope.context.define(scope.window_inputs, key);
    resolve_range_bounds(scope.context, window);
  }
}

/// Looks among the entries of the WINDOW clause that come before `user`.
const pg::WindowDef& named_window(const Scope& scope, std::string_view name,
                                  const pg::WindowDef& user) {
  for (const pg::Node* node : scope.named_windows) {
    if (node->window_def == &user) break;
    if (node->window_def->name == name) return *node->window_def;
  }
  throw Error(sqlstate::kUndefinedObject, "window \"{}\" does not exist", name);
}

WindowDefinition inherit_window(Scope& scope, const pg::WindowDef& syntax) {
  const pg::WindowDef& base = named_window(scope, syntax.refname, syntax);
  WindowDefinition window = bind_window_definition(scope, base);
  const bool reorders = syntax.n_order_clause > 0 && !window.order.empty();
  if (syntax.n_partition_clause > 0 || reorders) {
    throw Error(sqlstate::kWindowingError, "cannot override {} clause of window \"{}\"",
                reorders ? "ORDER BY" : "PARTITION BY", base.name);
  }
  if (base.frame_options & kExplicitFrame) {
    throw Error(sqlstate::kWindowingError,
                "cannot copy window \"{}\" because it has a frame clause", base.name);
  }
  return window;
}

WindowDefinition bind_window_clauses(Scope& scope, const pg::WindowDef& syntax) {
  const auto is_this = [&](const pg::Node* entry) { return entry->window_def == &syntax; };
  if (*syntax.name != '\0' && std::ranges::none_of(scope.named_windows, is_this)) {
    return bind_window_definition(scope, named_window(scope, syntax.name, syntax));
  }
  WindowDefinition window =
      *syntax.refname != '\0' ? inherit_window(scope, syntax) : WindowDefinition();
  for (const pg::Node* node : PG_LIST(syntax, partition_clause)) {
    for (const ExpressionPtr& value : bind_row(scope, *node)) {
      window.partition.push_back(sortable(scope.context, value));
    }
  }
  if (syntax.n_order_clause > 0)
    window.order = bind_sort_keys(scope, PG_LIST(syntax, order_clause));
  bind_frame(scope, syntax, window);
  return window;
}

}  // namespace

WindowDefinition bind_window_definition(Scope& scope, const pg::WindowDef& syntax) {
  const auto level = scope.context.descend();
  const Override in_definition(scope.clause, Clause::WindowDefinition);
  return at_location(syntax.location, [&] { return bind_window_clauses(scope, syntax); });
}

}  // namespace tine::binder
