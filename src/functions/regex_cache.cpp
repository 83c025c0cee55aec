#include "functions/regex_cache.hpp"

#include <re2/re2.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/charged.hpp"

namespace tine {
namespace {

// RE2 takes no allocator, but keeps a program and the states of its automata within a budget.
constexpr size_t kSmallRegexBudget = kUnchargedBytes;
constexpr size_t kLargeRegexBudget = size_t{8} << 20;
constexpr int kLargestSmallProgram = 128;
/// The syntax tree and its simplified copies are outside that budget: up to 310 bytes were
/// measured.
constexpr size_t kBytesPerRegexNode = 384;
constexpr size_t kMostSmallRegexNodes = 1024;

constexpr size_t kUnchargedRegexes = 4;
constexpr size_t kChargedRegexes = 28;

struct CachedRegex {
  std::string pattern;
  std::string flags;
  functions::RegexSource source;  ///< Points to the two above.
  functions::TagNeeds tags;
  bool is_literal = false;
  MemoryCharge charge;
  std::optional<RE2> engine;
};

/// Both are oldest first.
struct RegexCache {
  std::vector<std::shared_ptr<CachedRegex>> uncharged;
  std::vector<std::shared_ptr<CachedRegex>> charged;
};

thread_local RegexCache regex_cache;

void compile_within(size_t budget, const functions::TranslatedRegex& source, CachedRegex& regex) {
  RE2::Options options(RE2::Quiet);
  options.set_longest_match(source.longest_match);
  options.set_max_mem(static_cast<int64_t>(budget));
  regex.engine.emplace(source.pattern, options);
}

/// Nothing if the limit has no room, in which case the other charged patterns make some.
std::optional<MemoryCharge> try_charging_regex(size_t bytes) {
  try {
    const OptionalMemory optional;
    return MemoryCharge(bytes, 0);
  } catch (const Error&) {
    trim_regex_cache();
    return {};
  }
}

void keep_charged(std::shared_ptr<CachedRegex> regex) {
  auto& charged = regex_cache.charged;
  if (charged.size() == kChargedRegexes) charged.erase(charged.begin());
  charged.push_back(std::move(regex));
}

/// The oldest makes way, and stays until the statement ends if it can be charged.
void keep_uncharged(std::shared_ptr<CachedRegex> regex) {
  auto& uncharged = regex_cache.uncharged;
  uncharged.push_back(std::move(regex));
  if (uncharged.size() <= kUnchargedRegexes) return;
  std::shared_ptr<CachedRegex> oldest = std::move(uncharged.front());
  uncharged.erase(uncharged.begin());
  if (std::optional<MemoryCharge> charge = try_charging_regex(kSmallRegexBudget)) {
    oldest->charge = *std::move(charge);
    keep_charged(std::move(oldest));
  }
}

std::shared_ptr<CachedRegex> compile_and_keep(const functions::RegexSource& given) {
  const functions::TranslatedRegex source = functions::translate_regex(given);
  auto regex = std::make_shared<CachedRegex>();
  regex->pattern = given.pattern;
  regex->flags = given.flags;
  regex->source = {regex->pattern, regex->flags, given.letters, given.for_tagged_text};
  regex->tags = source.tags;
  regex->is_literal =
      given.flags.empty() && given.pattern.find_first_of("\\^$.|?*+()[]{}") == given.pattern.npos;
  if (source.nodes <= kMostSmallRegexNodes) {
    compile_within(kSmallRegexBudget, source, *regex);
    if (regex->engine->ok() && regex->engine->ProgramSize() <= kLargestSmallProgram) {
      keep_uncharged(regex);
      return regex;
    }
  }
  const size_t bytes = kLargeRegexBudget + source.nodes * kBytesPerRegexNode;
  std::optional<MemoryCharge> charge = try_charging_regex(bytes);
  regex->charge = charge ? *std::move(charge) : MemoryCharge(bytes);
  compile_within(kLargeRegexBudget, source, *regex);
  if (!regex->engine->ok()) {
    throw Error(sqlstate::kInvalidRegularExpression, "invalid regular expression: {}",
                regex->engine->error());
  }
  keep_charged(regex);
  return regex;
}

/// RE2 sets itself up on first use, under a lock that a fork must not inherit.
[[maybe_unused]] const bool kRegexEngineReady = RE2::PartialMatch("ready", "(a)+");

}  // namespace

CompiledRegex compiled_regex(const functions::RegexSource& source) {
  for (const auto* list : {&regex_cache.uncharged, &regex_cache.charged}) {
    for (const std::shared_ptr<CachedRegex>& regex : *list) {
      if (regex->source == source)
        return {{regex, &*regex->engine}, regex->tags, regex->is_literal};
    }
  }
  const std::shared_ptr<CachedRegex> regex = compile_and_keep(source);
  return {{regex, &*regex->engine}, regex->tags, regex->is_literal};
}

void trim_regex_cache() noexcept { regex_cache.charged.clear(); }

}  // namespace tine
