#include "catalog/sequence.hpp"

#include <optional>

#include "base/error.hpp"

namespace tine::catalog {
namespace {

/// One log record covers this many values; a crash skips what is left of them.
constexpr int64_t kValuesPerLogRecord = 256;

std::optional<SequencePosition> successor(const Sequence& sequence, SequencePosition position) {
  if (!position.used) return SequencePosition{position.value, true};
  int64_t value = 0;
  if (!__builtin_add_overflow(position.value, sequence.increment, &value) &&
      value >= sequence.minimum && value <= sequence.maximum)
    return SequencePosition{value, true};
  if (!sequence.cycles) return std::nullopt;
  return SequencePosition{sequence.increment > 0 ? sequence.minimum : sequence.maximum, true};
}

void reserve_values(const Sequence& sequence, Sequence::Log log) {
  SequenceCounter& counter = *sequence.counter;
  SequencePosition ahead = counter.current;
  int64_t count = 0;
  for (; count < kValuesPerLogRecord; ++count) {
    const auto following = successor(sequence, ahead);
    if (!following) break;
    ahead = *following;
  }
  log(sequence, ahead);
  counter.logged = ahead;
  counter.reserved = count;
}

}  // namespace

int64_t Sequence::next(Log log) const {
  const std::lock_guard lock(counter->mutex);
  const auto following = successor(*this, counter->current);
  if (!following) {
    throw Error(sqlstate::kSequenceLimitExceeded,
                "nextval: reached {} value of sequence \"{}\" ({})",
                increment > 0 ? "maximum" : "minimum", name, increment > 0 ? maximum : minimum);
  }
  if (counter->reserved == 0) reserve_values(*this, log);
  --counter->reserved;
  counter->current = *following;
  return following->value;
}

void Sequence::set(SequencePosition position, Log log) const {
  if (position.value < minimum || position.value > maximum) {
    throw Error(sqlstate::kNumericValueOutOfRange,
                "setval: value {} is out of bounds for sequence \"{}\" ({}..{})", position.value,
                name, minimum, maximum);
  }
  const std::lock_guard lock(counter->mutex);
  log(*this, position);
  counter->current = counter->logged = position;
  counter->reserved = 0;
}

void Sequence::release_reserve(Log log) const {
  const std::lock_guard lock(counter->mutex);
  if (counter->reserved == 0) return;
  log(*this, counter->current);
  counter->logged = counter->current;
  counter->reserved = 0;
}

SequencePosition Sequence::position() const {
  const std::lock_guard lock(counter->mutex);
  return counter->current;
}

}  // namespace tine::catalog
