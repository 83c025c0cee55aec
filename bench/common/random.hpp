#pragma once

#include <cstdint>
#include <initializer_list>

namespace tine::bench {

/// SplitMix64. Unlike the standard distributions, it gives the same numbers everywhere.
class Random {
 public:
  /// Each list of numbers names a stream of its own.
  Random(std::initializer_list<uint64_t> seeds) {
    for (const uint64_t seed : seeds) state_ = next() ^ seed;
  }

  uint64_t next() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }

  /// Uniform, both ends included.
  int64_t between(int64_t low, int64_t high) {
    const unsigned __int128 scaled = static_cast<unsigned __int128>(high - low + 1) * next();
    return low + static_cast<int64_t>(scaled >> 64);
  }
  bool percent(int chance) { return between(1, 100) <= chance; }
  /// Uniform, from 0 to below 1. It has few enough bits that scaling never rounds it up to the end.
  double fraction() { return static_cast<double>(next() >> 24) * 0x1p-40; }

 private:
  uint64_t state_ = 0;
};

}  // namespace tine::bench
