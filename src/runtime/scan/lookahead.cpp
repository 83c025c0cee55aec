#include "runtime/scan/lookahead.hpp"

#include <cstring>

namespace tine::runtime {

void Lookahead::prefetch(const Datum* fixed, const Datum* rows, size_t width,
                         size_t count) const noexcept {
  if (count < 2) return;
  // Bytes, because an array of Datums would be initialised.
  alignas(Datum) char keys[kMostRows * kMostKeyParts * sizeof(Datum)];
  for (const Probe& probe : std::span(probes, probe_count)) {
    char* next = keys;
    for (size_t row = 0; row < count; ++row) {
      for (const KeyPart& part : probe.key) {
        std::memcpy(next, (part.from_row ? rows + row * width : fixed) + part.position,
                    sizeof(Datum));
        next += sizeof(Datum);
      }
    }
    probe.index->prefetch(reinterpret_cast<const Datum*>(keys), count, probe.columns);
  }
}

}  // namespace tine::runtime
