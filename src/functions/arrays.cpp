#include <algorithm>
#include <utility>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "types/array.hpp"
#include "types/compare.hpp"
#include "types/search.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// An array argument, unpacked. NULL has no elements.
struct Elements {
  Elements(const Call& call, size_t index) : type(call.types[index].element()) {
    if (call[index].is_null) return;
    items = array_elements(type, call[index]);
    lower_bound = ArrayReader(type, call[index]).lower_bound();
  }

  /// NULL matches NULL.
  auto is(const Datum& value) const {
    return [physical = type.physical(), &value](const Datum& item) {
      return item.is_null || value.is_null ? item.is_null == value.is_null
                                           : equal(physical, item, value);
    };
  }
  bool holds(const Datum& value) const {
    poll_interrupt();
    return !value.is_null && std::ranges::any_of(items, is(value));
  }
  Datum pack(const Call& call) const { return make_array(type, items, call.scratch, lower_bound); }

  Type type;
  ChargedVector<Datum> items;
  int32_t lower_bound = 1;
};

Datum construct_array(const Call& call) {
  return make_array(call.result.element(), call.arguments, call.scratch);
}

Datum subscript_array(const Call& call) {
  ArrayReader reader(call.result, call[0]);
  const int64_t index = call[1].integer - reader.lower_bound();
  if (index < 0 || index >= reader.size()) return Datum::null();
  for (int64_t i = 0; i < index; ++i) reader.next();
  return reader.next();
}

Datum slice_array(const Call& call) {
  const Elements array(call, 0);
  const int64_t size = std::ssize(array.items);
  const int64_t begin = std::clamp<int64_t>(call[1].integer - array.lower_bound, 0, size);
  const int64_t end = std::clamp<int64_t>(call[2].integer - array.lower_bound + 1, begin, size);
  return make_array(array.type, Row(array.items).subspan(begin, end - begin), call.scratch);
}

/// A measure of the first dimension, which an empty array lacks.
template <int kLower, int kSize, int kConstant>
Datum measure_array(const Call& call) {
  const ArrayReader reader(call.types[0].element(), call[0]);
  if (reader.size() == 0 || (call.size() == 2 && call[1].integer != 1)) return Datum::null();
  return Datum::of_int(int64_t{kLower} * reader.lower_bound() + kSize * reader.size() + kConstant);
}

Datum array_dimensions(const Call& call) {
  const ArrayReader array(call.types[0].element(), call[0]);
  if (array.size() == 0) return Datum::null();
  const int64_t upper_bound = int64_t{array.lower_bound()} + array.size() - 1;
  return copy_string(fmt::format("[{}:{}]", array.lower_bound(), upper_bound), call.scratch);
}

Datum append_to_array(const Call& call) {
  Elements array(call, 0);
  array.items.push_back(call[1]);
  return array.pack(call);
}

Datum prepend_to_array(const Call& call) {
  Elements array(call, 1);
  array.items.insert(array.items.begin(), call[0]);
  return array.pack(call);
}

Datum concatenate_arrays(const Call& call) {
  Elements array(call, 0);
  const Elements more(call, 1);
  if (array.items.empty()) return call[call[1].is_null ? 0 : 1];
  array.items.insert(array.items.end(), more.items.begin(), more.items.end());
  return array.pack(call);
}

Datum remove_from_array(const Call& call) {
  if (call[0].is_null) return call[0];
  Elements array(call, 0);
  std::erase_if(array.items, array.is(call[1]));
  return array.pack(call);
}

Datum replace_in_array(const Call& call) {
  if (call[0].is_null) return call[0];
  Elements array(call, 0);
  std::ranges::replace_if(array.items, array.is(call[1]), call[2]);
  return array.pack(call);
}

ChargedVector<Datum> find_positions(const Call& call) {
  const Elements array(call, 0);
  ChargedVector<Datum> positions;
  for (int64_t i = 0; i < std::ssize(array.items); ++i) {
    if (array.is(call[1])(array.items[i]))
      positions.push_back(Datum::of_int(array.lower_bound + i));
  }
  return positions;
}

Datum first_position(const Call& call) {
  if (call.size() == 3 && call[2].is_null) {
    throw Error(sqlstate::kNullValueNotAllowed, "initial position must not be null");
  }
  for (const Datum& position : find_positions(call)) {
    if (call.size() == 2 || position.integer >= call[2].integer) return position;
  }
  return Datum::null();
}

template <size_t kOuter>
Datum array_contains(const Call& call) {
  const Elements outer(call, kOuter);
  const Elements inner(call, 1 - kOuter);
  return Datum::of_bool(
      std::ranges::all_of(inner.items, [&](const Datum& item) { return outer.holds(item); }));
}

Datum arrays_overlap(const Call& call) {
  const Elements left(call, 0);
  const Elements right(call, 1);
  return Datum::of_bool(
      std::ranges::any_of(right.items, [&](const Datum& item) { return left.holds(item); }));
}

Datum array_to_string(const Call& call) {
  if (call[0].is_null || call[1].is_null) return Datum::null();
  const bool shows_null = call.size() == 3 && !call[2].is_null;
  const Type element = call.types[0].element();
  ChargedString text;
  bool first = true;
  for (ArrayReader reader(element, call[0]); !reader.at_end();) {
    poll_interrupt();
    const Datum item = reader.next();
    if (item.is_null && !shows_null) continue;
    if (!std::exchange(first, false)) text += call.text(1);
    if (item.is_null) {
      text += call.text(2);
    } else {
      append_text(text, element, item, call.environment);
    }
    check_result_size(text.size());
  }
  return copy_string(text, call.scratch);
}

/// A NULL separator splits into characters, and an empty one does not split.
void split_string(const Call& call, FunctionRef<void(const Datum&)> visit) {
  if (call[0].is_null || call.text(0).empty()) return;
  const auto add_part = [&](std::string_view part) {
    const bool is_null = call.size() == 3 && !call[2].is_null && part == call.text(2);
    visit(is_null ? Datum::null() : Datum::of_string(part));
  };
  std::string_view rest = call.text(0);
  if (call[1].is_null) {
    while (!rest.empty()) add_part(utf8::take_character(rest));
    return;
  }
  const std::string_view separator = call.text(1);
  for (size_t at = 0; !separator.empty() && (at = find_text(rest, separator)) != rest.npos;) {
    add_part(rest.substr(0, at));
    rest.remove_prefix(at + separator.size());
  }
  add_part(rest);
}

Datum string_to_array(const Call& call) {
  if (call[0].is_null) return call[0];
  ArrayBuilder array(kText);
  split_string(call, [&](const Datum& part) { array.add(part); });
  return array.finish(call.scratch);
}

void string_to_table(const Call& call, RowSink& sink) {
  split_string(call, [&](const Datum& part) { sink.add_row({&part, 1}); });
}

void add_array_measures(Library& library) {
  library.add("array_length", {kAnyArray, kInt4}, kInt4, measure_array<0, 1, 0>);
  library.add("array_lower", {kAnyArray, kInt4}, kInt4, measure_array<1, 0, 0>);
  library.add("array_upper", {kAnyArray, kInt4}, kInt4, measure_array<1, 1, -1>);
  library.add("array_ndims", {kAnyArray}, kInt4, measure_array<0, 0, 1>);
  library.add("array_dims", {kAnyArray}, kText, array_dimensions);
  library.add("cardinality", {kAnyArray}, kInt4, [](const Call& call) {
    return Datum::of_int(ArrayReader(call.types[0].element(), call[0]).size());
  });
}

void add_array_searches(Library& library) {
  library.add("@>", {kAnyArray, kAnyArray}, kBool, array_contains<0>);
  library.add("<@", {kAnyArray, kAnyArray}, kBool, array_contains<1>);
  library.add("&&", {kAnyArray, kAnyArray}, kBool, arrays_overlap);
  library.add("array_position", {kAnyArray, kAnyElement}, kInt4, first_position).takes_null();
  library.add("array_position", {kAnyArray, kAnyElement, kInt4}, kInt4, first_position)
      .takes_null();
  library
      .add("array_positions", {kAnyArray, kAnyElement}, Type::array_of(kInt4),
           [](const Call& call) {
             return call[0].is_null ? call[0]
                                    : make_array(kInt4, find_positions(call), call.scratch);
           })
      .takes_null();
}

}  // namespace

void add_arrays(Library& library) {
  add_array_measures(library);
  add_array_searches(library);
  library.add("array_subscript", {kAnyArray, kInt4}, kAnyElement, subscript_array);
  library.add("array_slice", {kAnyArray, kInt4, kInt4}, kAnyArray, slice_array);

  const auto add_builder = [&](std::string_view name, std::vector<TypePattern> parameters,
                               Implementation implementation) -> Overload& {
    return library.add(name, std::move(parameters), kAnyArray, implementation).takes_null();
  };
  add_builder("array_construct", {kAnyElement}, construct_array).variadic();
  add_builder("array_append", {kAnyArray, kAnyElement}, append_to_array);
  add_builder("array_prepend", {kAnyElement, kAnyArray}, prepend_to_array);
  add_builder("array_cat", {kAnyArray, kAnyArray}, concatenate_arrays);
  add_builder("array_remove", {kAnyArray, kAnyElement}, remove_from_array);
  add_builder("array_replace", {kAnyArray, kAnyElement, kAnyElement}, replace_in_array);
  for (const char* name : {"array_append", "array_prepend", "array_cat"}) library.alias("||", name);

  library.add("array_to_string", {kAnyArray, kText}, kText, array_to_string).stable();
  library.add("array_to_string", {kAnyArray, kText, kText}, kText, array_to_string)
      .stable()
      .takes_null();
  for (const size_t count : {2, 3}) {
    const std::vector<TypePattern> texts(count, kText);
    library.add("string_to_array", texts, kTextArray, string_to_array).takes_null();
    library.add_table({"string_to_table", string_to_table}, {texts, {{"string_to_table", kText}}});
  }
}

}  // namespace tine::functions
