#include "engine/setting_values.hpp"

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>

#include "base/error.hpp"
#include "types/ascii.hpp"

namespace tine::engine {
namespace {

struct TimeUnit {
  std::string_view name;
  double milliseconds;
};

constexpr TimeUnit kTimeUnits[] = {{"d", 86'400'000}, {"h", 3'600'000}, {"min", 60'000},
                                   {"s", 1000},       {"ms", 1},        {"us", 0.001}};

std::string_view without_blanks(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

Error bad_value(std::string hint) {
  return Error(sqlstate::kInvalidParameterValue, "invalid value").with_hint(std::move(hint));
}

}  // namespace

bool parse_switch(std::string_view text) {
  constexpr std::string_view kWords[] = {"off", "on", "false", "true", "no", "yes",
                                         "0",   "1",  "f",     "t",    "n",  "y"};
  const auto* found = std::ranges::find(kWords, ascii::lowered(text));
  if (found == std::end(kWords)) throw bad_value("Available values: on, off.");
  return (found - kWords) % 2 == 1;
}

std::string_view switch_text(bool value) { return value ? "on" : "off"; }

size_t parse_choice(std::string_view text, std::span<const std::string_view> choices) {
  const std::string wanted = ascii::lowered(text);
  std::string listed;
  for (size_t i = 0; i < choices.size(); ++i) {
    if (ascii::lowered(choices[i]) == wanted) return i;
    listed += fmt::format("{}{}", i > 0 ? ", " : "", choices[i]);
  }
  throw bad_value(fmt::format("Available values: {}.", listed));
}

int parse_bounded(std::string_view text, int lowest, int highest) {
  int value = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.begin(), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end || value < lowest || value > highest)
    throw bad_value(fmt::format("It must be a whole number from {} to {}.", lowest, highest));
  return value;
}

std::chrono::milliseconds parse_duration(std::string_view text) {
  text = without_blanks(text);
  double value = -1;
  const char* rest = std::from_chars(text.begin(), text.end(), value).ptr;
  const std::string_view name = without_blanks({rest, text.end()});
  const auto* unit = std::ranges::find(kTimeUnits, name.empty() ? "ms" : name, &TimeUnit::name);
  if (unit == std::end(kTimeUnits) || !(value >= 0 && value * unit->milliseconds <= INT_MAX))
    throw bad_value("It must be a time under 24 days, in us, ms, s, min, h or d.");
  return std::chrono::milliseconds(std::lround(value * unit->milliseconds));
}

std::string duration_text(std::chrono::milliseconds duration) {
  if (duration.count() == 0) return "0";
  const auto* unit = std::ranges::find_if(kTimeUnits, [&](const TimeUnit& candidate) {
    return duration.count() % std::lround(candidate.milliseconds) == 0;
  });
  return fmt::format("{}{}", duration.count() / std::lround(unit->milliseconds), unit->name);
}

std::vector<std::string> parse_list(std::string_view text) {
  std::vector<std::string> items;
  while (!text.empty()) {
    const size_t end = std::min(text.find(','), text.size());
    const std::string_view item = without_blanks(text.substr(0, end));
    if (!item.empty()) items.push_back(ascii::lowered(item));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return items;
}

}  // namespace tine::engine
