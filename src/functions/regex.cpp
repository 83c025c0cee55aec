#include "functions/regex.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <chrono>
#include <future>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "functions/tagged_text.hpp"
#include "memory/charged.hpp"
#include "types/search.hpp"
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

/// Calls `accept` with each match from `offset` on, until `limit` have been accepted.
void search(const RE2& regex, std::string_view text, size_t limit, size_t offset,
            FunctionRef<bool(std::span<std::string_view>)> accept) {
  const size_t width = regex.NumberOfCapturingGroups() + 1;
  // RE2 may follow two candidates for each instruction, each with the bounds of every group.
  const MemoryCharge candidates(2 * sizeof(re2::StringPiece) * width * regex.ProgramSize());
  const InterruptibleText interruptible(text, regex);
  const re2::StringPiece searched = interruptible.get();
  boost::container::small_vector<re2::StringPiece, 8> groups(width);
  boost::container::small_vector<std::string_view, 8> match(width);
  while (limit > 0 && offset <= text.size()) {
    const bool found = regex.Match(searched, offset, text.size(), RE2::UNANCHORED, groups.data(),
                                   static_cast<int>(width));
    poll_interrupt();
    if (!found) return;
    std::ranges::transform(groups, match.begin(), [&](re2::StringPiece group) {
      return group.data() ? text.substr(group.data() - searched.data(), group.size())
                          : std::string_view();
    });
    offset = match[0].end() - text.begin();
    // RE2 can find an empty match between the bytes of one character.
    const bool splits_character = offset < text.size() && utf8::is_continuation(text[offset]);
    offset += match[0].empty();
    if (splits_character) continue;
    limit -= accept({match.data(), width});
  }
}

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags, Letters letters)
    : source_{pattern, flags, letters}, plain_(compiled_regex(source_)) {}

bool Regex::is_beyond_plain(std::string_view text) const {
  return plain_.tags.beyond_ascii && !utf8::is_ascii(text);
}

bool Regex::plain_occurs_in(std::string_view text) const {
  const RE2& regex = *plain_.engine;
  const bool found = regex.Match(InterruptibleText(text, regex).get(), 0, text.size(),
                                 RE2::UNANCHORED, nullptr, 0);
  poll_interrupt();
  return found;
}

bool Regex::occurs_in(std::string_view text) const {
  if (plain_.is_literal) return find_text(text, source_.pattern) != text.npos;
  if (!plain_.tags.on_match && !is_beyond_plain(text)) return plain_occurs_in(text);
  bool found = false;
  find(text, 1, 0, [&found](Match) { found = true; });
  return found;
}

void Regex::find(std::string_view text, size_t limit, size_t offset,
                 FunctionRef<void(Match)> visit) const {
  if (offset > text.size()) return;
  if (is_beyond_plain(text) || (plain_.tags.on_match && plain_occurs_in(text)))
    return find_in_tagged(text, limit, offset, visit);
  if (plain_.tags.on_match) return;
  search(*plain_.engine, text, limit, offset, [visit](Match match) {
    visit(match);
    return true;
  });
}

void Regex::find_in_tagged(std::string_view text, size_t limit, size_t offset,
                           FunctionRef<void(Match)> visit) const {
  const CompiledRegex regex =
      compiled_regex({source_.pattern, source_.flags, source_.letters, true});
  TaggedText tagged(text, source_.letters, regex.tags.keeps_lines);
  const char* const start = tagged.bytes().data();
  const auto accept = [&](std::span<std::string_view> match) {
    if (!tagged.starts_character(match[0].data() - start)) return false;
    for (std::string_view& group : match) {
      if (group.data() == nullptr) continue;
      const size_t begin = tagged.to_original(group.begin() - start);
      group = text.substr(begin, tagged.to_original(group.end() - start) - begin);
    }
    visit(match);
    return true;
  };
  search(*regex.engine, tagged.bytes(), limit, tagged.to_tagged(offset), accept);
}

}  // namespace tine::functions
