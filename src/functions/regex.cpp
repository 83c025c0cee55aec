#include "functions/regex.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "functions/regex_cache.hpp"
#include "memory/charged.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// The text for RE2 to search, such that the search ends soon after the statement is interrupted.
///
/// RE2 cannot be told to stop, and at worst takes a step for each byte and instruction. Where that
/// could be long, it is given a copy, which a second thread overwrites once the interrupt is
/// raised. No pattern matches the new bytes, so RE2 runs out of candidates. Its answer is then
/// worthless: call poll_interrupt() before using it.
class InterruptibleText {
 public:
  InterruptibleText(std::string_view text, const RE2& regex) : text_(text.data(), text.size()) {
    const Interrupt* interrupt = InterruptScope::current();
    if (!interrupt || text.size() * regex.ProgramSize() <= kMostUnwatchedSteps) return;
    copy_ = text;
    text_ = {copy_.data(), copy_.size()};
    try {
      watcher_ = std::jthread([this, interrupt, finished = finished_.emplace().get_future()] {
        while (finished.wait_for(kPollInterval) == std::future_status::timeout) {
          if (interrupt->raised()) return spoil();
        }
      });
    } catch (const std::system_error&) {
      throw Error(sqlstate::kInsufficientResources, "could not start a thread for a long search");
    }
  }
  InterruptibleText(const InterruptibleText&) = delete;
  InterruptibleText& operator=(const InterruptibleText&) = delete;
  ~InterruptibleText() {
    if (finished_) finished_->set_value();
  }

  re2::StringPiece get() const { return text_; }

 private:
  static constexpr size_t kMostUnwatchedSteps = size_t{1} << 27;
  static constexpr std::chrono::milliseconds kPollInterval{10};

  /// Races with RE2's reads on purpose. Any bytes are valid input, and their number stays the same.
  [[clang::no_sanitize("thread")]] void spoil() {
    constexpr char kNeverInUtf8 = '\xFF';
    volatile char* bytes = copy_.data();
    for (size_t i = 0; i < copy_.size(); ++i) bytes[i] = kNeverInUtf8;
  }

  re2::StringPiece text_;
  ChargedString copy_;
  std::optional<std::promise<void>> finished_;
  std::jthread watcher_;
};

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags)
    : compiled_(compiled_regex(pattern, flags)) {}

bool Regex::occurs_in(std::string_view text) const {
  const bool found = RE2::PartialMatch(InterruptibleText(text, *compiled_).get(), *compiled_);
  poll_interrupt();
  return found;
}

void Regex::find(std::string_view text, size_t limit, size_t offset,
                 FunctionRef<void(Match)> visit) const {
  const size_t width = compiled_->NumberOfCapturingGroups() + 1;
  // RE2 may follow two candidates for each instruction, each with the bounds of every group.
  const MemoryCharge candidates(2 * sizeof(re2::StringPiece) * width * compiled_->ProgramSize());
  const InterruptibleText interruptible(text, *compiled_);
  const re2::StringPiece searched = interruptible.get();
  std::vector<re2::StringPiece> groups(width);
  std::vector<std::string_view> match(width);
  while (limit > 0 && offset <= text.size()) {
    const bool found = compiled_->Match(searched, offset, text.size(), RE2::UNANCHORED,
                                        groups.data(), static_cast<int>(width));
    poll_interrupt();
    if (!found) return;
    std::ranges::transform(groups, match.begin(), [&](re2::StringPiece group) {
      return group.data() ? text.substr(group.data() - searched.data(), group.size())
                          : std::string_view();
    });
    offset = match[0].end() - text.begin();
    if (match[0].empty()) offset += std::max<size_t>(utf8::prefix_size(text.substr(offset), 1), 1);
    // RE2 can find an empty match between the bytes of one character.
    if (match[0].data() != text.end() && utf8::is_continuation(*match[0].data())) continue;
    visit(match);
    --limit;
  }
}

}  // namespace tine::functions
