#include "runtime/sort/tuple_order.hpp"

#include "types/compare.hpp"

namespace tine::runtime {

int compare_keys(const SortField& key, const Datum& left, const Datum& right) {
  if (left.is_null || right.is_null) {
    const int order = int{left.is_null} - int{right.is_null};
    return key.nulls_first ? -order : order;
  }
  const Type type = key.field.type;
  const int order = is_word_integer(type.physical())
                        ? (left.integer > right.integer) - (left.integer < right.integer)
                        : compare(type, left, right);
  return key.descending ? -order : order;
}

std::pair<int, size_t> first_difference(std::span<const SortField> keys, const char* left,
                                        const char* right) {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (const int order =
            compare_keys(keys[i], keys[i].field.load(left), keys[i].field.load(right)))
      return {order, i};
  }
  return {0, keys.size()};
}

int compare_tuples(std::span<const SortField> keys, const char* left, const char* right) {
  return first_difference(keys, left, right).first;
}

}  // namespace tine::runtime
