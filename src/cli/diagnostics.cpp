#include "cli/diagnostics.hpp"

#include <algorithm>
#include <cstdio>
#include <string>

#include "base/report.hpp"
#include "types/utf8.hpp"

namespace tine::cli {
namespace {

/// The line around `position`, cut to fit a terminal, and a caret below it.
std::string excerpt(std::string_view text, size_t position, size_t line_number) {
  constexpr size_t kReach = 60;
  std::string_view before = text.substr(0, position), after = text.substr(position);
  before.remove_prefix(before.rfind('\n') + 1);
  after = after.substr(0, after.find_first_of("\r\n"));

  std::string line = fmt::format("LINE {}: ", line_number);
  if (const size_t length = utf8::length(before); length > kReach) {
    before.remove_prefix(utf8::prefix_size(before, length - kReach));
    line += "...";
  }
  line += before;
  const size_t column = display_width(line);
  const size_t shown = utf8::prefix_size(after, kReach);
  line += after.substr(0, shown);
  if (shown < after.size()) line += "...";
  std::ranges::replace(line, '\t', ' ');
  return fmt::format("{}\n{:{}}^\n", line, "", column);
}

}  // namespace

void print_diagnostic(std::string_view severity, const Error& error,
                      const StatementSource& origin) {
  const auto position = static_cast<size_t>(error.position);
  const bool located = !origin.text.empty() && position <= origin.text.size() &&
                       utf8::find_invalid(origin.text) == std::string_view::npos;
  size_t line = origin.first_line;
  if (located) line += std::ranges::count(origin.text.substr(0, position), '\n');

  std::string out;
  if (!origin.file.empty()) out = fmt::format("{}:{}: ", origin.file, line);
  out += fmt::format("{}:  {}", severity, error.message);
  if (severity == "ERROR") out += fmt::format(" [{}]", error.state.code());
  out += '\n';
  if (located) out += excerpt(origin.text, position, line);
  if (!error.detail.empty()) out += fmt::format("DETAIL:  {}\n", error.detail);
  if (!error.hint.empty()) out += fmt::format("HINT:  {}\n", error.hint);
  if (!error.context.empty()) out += fmt::format("CONTEXT:  {}\n", error.context);
  std::fflush(stdout);
  write_to_stderr(out);
}

size_t display_width(std::string_view text) {
  if (std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; })) return text.size();
  // fmt knows which characters are wide, and tells by how much it pads.
  const size_t field = 2 * text.size();
  return field - (fmt::format("{:{}}", text, field).size() - text.size());
}

}  // namespace tine::cli
