#include "compiler/transactional/variables.hpp"

#include <fmt/core.h>

#include "runtime/procedures.hpp"

namespace tine::compiler {

Variables::Variables(Scope& scope, std::span<const algebra::Variable> declared)
    : scope_(scope), declared_(declared) {
  ir::Builder& b = scope.builder();
  for (const algebra::Variable& variable : declared) {
    const SqlVariable value(b, variable.type, !variable.not_null);
    value.set(SqlValue::null_of(b, variable.type));
    scope.define_variable(places_.size(), [value] {
      SqlValue current = value.get();
      current.transient = true;  // The next assignment may overwrite the bytes.
      return current;
    });
    places_.push_back({value});
  }
}

void Variables::assign(uint32_t index, const SqlValue& value) {
  ir::Builder& b = scope_.builder();
  const algebra::Variable& variable = declared_[index];
  if (variable.not_null) {
    b.fail_if(value.is_null(), sqlstate::kNullValueNotAllowed,
              fmt::format(R"(null value cannot be assigned to variable "{}" declared NOT NULL)",
                          variable.name));
  }
  Place& place = places_[index];
  SqlValue kept = value;
  if (value.transient && value.type.physical() == Physical::String) {
    kept.high = b.choose(
        is_long_string(value) & !value.is_null(),
        [&] {
          return b
              .call<&runtime::StringBuffer::assign>(buffer_of(place), scope_.execution(),
                                                    value.value, value.high)
              .to(ir::Kind::I64);
        },
        [&] { return value.high; });
  }
  place.value.set(kept);
}

void Variables::bind_parameters(ir::Value datums, uint32_t count) {
  for (uint32_t i = 0; i < count; ++i) assign(i, load_datum(declared_[i].type, true, datums, i));
}

ir::Value Variables::buffer_of(Place& place) {
  if (place.buffer.exists()) return place.buffer;
  ir::Builder& b = scope_.builder();
  place.buffer = b.stack(sizeof(runtime::StringBuffer));
  b.fill(b.prologue(), [&] { b.zero(place.buffer, sizeof(runtime::StringBuffer)); });
  return place.buffer;
}

}  // namespace tine::compiler
