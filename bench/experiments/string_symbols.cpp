// What frozen vectors would gain and lose by replacing frequent runs of up to eight bytes with
// codes of one byte, after Boncz, Neumann and Leis, "FSST: Fast Random Access String Compression".

#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "bench/ch/generator.hpp"
#include "bench/common/random.hpp"
#include "bench/experiments/experiment.hpp"
#include "storage/kernels.hpp"

namespace tine::bench {
namespace {

/// Strings end to end, as in a frozen vector.
struct PackedStrings {
  void add(std::string_view text) {
    bytes += text;
    starts.push_back(bytes.size());
  }
  size_t size() const { return starts.size() - 1; }
  std::string_view range(size_t begin, size_t end) const {
    return std::string_view(bytes).substr(starts[begin], starts[end] - starts[begin]);
  }
  std::string_view operator[](size_t row) const { return range(row, row + 1); }

  std::string bytes;
  std::vector<uint32_t> starts{0};
};

class SymbolTable {
 public:
  static constexpr size_t kLongest = 8;

  /// Each generation keeps the symbols, and the pairs of them, that covered most of a sample.
  explicit SymbolTable(const PackedStrings& strings) {
    const size_t stride = strings.bytes.size() / (64 << 10) + 1;
    for (int generation = 0; generation < 6; ++generation) {
      std::map<std::string_view, size_t> gains;
      for (size_t row = 0; row < strings.size(); row += stride) count_gains(strings[row], gains);
      std::vector<std::pair<size_t, std::string_view>> best;
      best.reserve(gains.size());
      for (const auto& [symbol, gain] : gains) best.emplace_back(gain, symbol);
      std::ranges::sort(best, std::greater());
      best.resize(std::min<size_t>(best.size(), kEscape));
      std::ranges::sort(best, std::greater(), [](const auto& each) { return each.second.size(); });
      by_first_byte_ = {};
      for (size_t code = 0; code < best.size(); ++code) {
        const std::string_view symbol = best[code].second;
        sizes_[code] = symbol.copy(symbols_[code].data(), kLongest);
        by_first_byte_[static_cast<uint8_t>(symbol.front())].push_back(code);
      }
    }
  }

  std::string encode(std::string_view text) const {
    std::string codes;
    while (!text.empty()) {
      const uint8_t code = longest_at(text);
      codes += static_cast<char>(code);
      if (code == kEscape) codes += text.front();
      text.remove_prefix(size_of(code));
    }
    return codes;
  }

  /// Writes up to kLongest bytes beyond the result.
  std::string_view decode(std::string_view codes, char* out) const {
    char* end = out;
    for (size_t i = 0; i < codes.size(); ++i) {
      const auto code = static_cast<uint8_t>(codes[i]);
      if (code == kEscape) [[unlikely]] {
        *end++ = codes[++i];
      } else {
        std::memcpy(end, symbols_[code].data(), kLongest);
        end += sizes_[code];
      }
    }
    return {out, end};
  }

 private:
  static constexpr uint8_t kEscape = 255;  ///< The next byte stands for itself.

  size_t size_of(uint8_t code) const { return code == kEscape ? 1 : sizes_[code]; }

  uint8_t longest_at(std::string_view text) const {
    for (const uint8_t code : by_first_byte_[static_cast<uint8_t>(text.front())]) {
      if (text.starts_with({symbols_[code].data(), sizes_[code]})) return code;
    }
    return kEscape;
  }

  void count_gains(std::string_view text, std::map<std::string_view, size_t>& gains) const {
    for (size_t at = 0, before = 0; at < text.size();) {
      const size_t size = size_of(longest_at(text.substr(at)));
      // A byte without a symbol takes two, so single bytes are worth more than they cover.
      gains[text.substr(at, size)] += size == 1 ? kLongest : size;
      if (const size_t both = before + size; before > 0 && both <= kLongest)
        gains[text.substr(at - before, both)] += both;
      at += before = size;
    }
  }

  std::array<std::array<char, kLongest>, kEscape> symbols_{};
  std::array<uint8_t, kEscape> sizes_{};
  std::array<std::vector<uint8_t>, 256> by_first_byte_;  ///< The longest first.
};

/// The first step of a scan for LIKE '%needle%', which finds few candidates.
size_t count_candidates(std::string_view text) {
  constexpr std::string_view kNeedle = "kiwi7";
  size_t count = 0;
  for (size_t at = 0; (at = storage::find_likely(text, kNeedle, at)) < text.size(); ++at)
    count += text.substr(at).starts_with(kNeedle) ? 1 : 0;
  return count;
}

void compare_forms(Laboratory& laboratory, const std::string& name, const PackedStrings& plain) {
  laboratory.progress.show("Compressing " + name);
  const SymbolTable table(plain);
  PackedStrings coded;
  for (size_t row = 0; row < plain.size(); ++row) coded.add(table.encode(plain[row]));
  std::string buffer(plain.bytes.size() + SymbolTable::kLongest, 0);
  if (table.decode(coded.bytes, buffer.data()) != plain.bytes)
    throw internal_error("compressed strings did not come back");

  const auto read_plain = [&](size_t begin, size_t end) { return plain.range(begin, end); };
  const auto read_coded = [&](size_t begin, size_t end) {
    return table.decode(coded.range(begin, end), buffer.data());
  };
  const auto scan = [&](auto read) {
    size_t found = 0;
    for (size_t row = 0; row < plain.size(); row += storage::kBlockRows)
      found += count_candidates(read(row, std::min(row + storage::kBlockRows, plain.size())));
    return found;
  };
  // Each row's place depends on the one before, as a transaction's next step does.
  const auto fetch = [&](auto read) {
    Random random{1};
    size_t row = 0;
    for (size_t i = 0; i < plain.size(); ++i)
      row = (random.next() + read(row, row + 1).back()) % plain.size();
    return row;
  };
  const auto slowdown = [&](auto work) {
    std::array<size_t, 2> answers{};
    const double before = median_milliseconds(5, [&] { answers[0] = work(read_plain); });
    const double after = median_milliseconds(5, [&] { answers[1] = work(read_coded); });
    if (answers[0] != answers[1]) throw internal_error("compressed strings gave another answer");
    return after / before;
  };
  const double shrinking =
      static_cast<double>(plain.bytes.size()) / static_cast<double>(coded.bytes.size());
  laboratory.results.push_back({name + ": smaller by", shrinking, "times"});
  laboratory.results.push_back({name + ": a search takes", slowdown(scan), "times"});
  laboratory.results.push_back({name + ": reading one takes", slowdown(fetch), "times"});
}

PackedStrings tpcc_strings(const Laboratory& laboratory, std::string_view table, size_t column) {
  PackedStrings strings;
  ch::Generator({.warehouses = static_cast<unsigned>(laboratory.scaled(8))})
      .generate(table,
                [&](Row row, std::span<const Type>) { strings.add(row[column].string.view()); });
  return strings;
}

PackedStrings addresses(size_t count) {
  constexpr std::array kWords{"news", "forum",  "search",  "catalog",
                              "kiwi", "images", "profile", "cart"};
  Random random{count};
  const auto word = [&] { return kWords[random.next() % kWords.size()]; };
  PackedStrings strings;
  while (strings.size() < count) {
    strings.add(fmt::format("https://www.{}{}.example/{}/{}?id={}", word(), random.between(1, 999),
                            word(), word(), random.between(1, 99'999'999)));
  }
  return strings;
}

}  // namespace

void run_string_symbols(Laboratory& laboratory) {
  compare_forms(laboratory, "c_data", tpcc_strings(laboratory, "customer", 20));
  compare_forms(laboratory, "ol_dist_info", tpcc_strings(laboratory, "order_line", 9));
  compare_forms(laboratory, "URLs", addresses(laboratory.scaled(2'000'000)));
}

}  // namespace tine::bench
