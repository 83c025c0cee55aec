#include "cli/shell/shell.hpp"

#include <algorithm>
#include <cstdio>

#include "base/report.hpp"
#include "base/scope_exit.hpp"
#include "base/version.hpp"
#include "bench/common/stopwatch.hpp"
#include "cli/shell/describe.hpp"
#include "cli/shell/statement_client.hpp"
#include "parser/split.hpp"

namespace tine::cli {
namespace {

constexpr std::string_view kBlanks = " \t\r\n";

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kBlanks)));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

/// Whether there is nothing but blanks and finished comments.
bool holds_no_statement(std::string_view text) {
  const parser::Script script = parser::split_statements(text);
  return script.statements.empty() && script.complete;
}

}  // namespace

void Shell::converse() {
  fmt::print("Tine {}. End statements with a semicolon; \\? lists commands.\n", version());
  const auto terminal = open_terminal();
  Input input{.lines = *terminal, .copy_data = *terminal, .interactive = true};
  run(input);
}

void Shell::run_file(const std::string& path) {
  constexpr int kMaxDepth = 64;
  const ScopeExit leave([this] { --script_depth_; });
  if (++script_depth_ > kMaxDepth)
    throw Error(sqlstate::kProgramLimitExceeded, "scripts include each other too deeply");
  const auto script = open_script(path);
  Input input{.lines = *script, .copy_data = *script, .file = path};
  if (path == "-") input.file = "<stdin>";
  run(input);
}

void Shell::run_text(const std::string& text) {
  const auto lines = open_text(text), standard_input = open_script("-");
  Input input{.lines = *lines, .copy_data = *standard_input};
  run(input);
}

void Shell::run(Input& input) {
  std::string line;
  while (!finished()) {
    std::fflush(stdout);
    const LineSource::Result result = input.lines.read(line, prompt(input));
    if (result == LineSource::Result::End) return run_pending(input, true);
    if (input.interactive) session_.interrupt().clear();
    if (result == LineSource::Result::Line) {
      take_line(input, line);
    } else if (input.interactive) {
      input.pending.clear();
    } else {
      throw Error(sqlstate::kQueryCanceled, "canceled by user");
    }
    if (input.interactive) stopped_ = false;
  }
}

void Shell::take_line(Input& input, const std::string& line) {
  const std::string_view command = trimmed(line);
  if (command.starts_with('\\') && holds_no_statement(input.pending)) {
    input.pending.clear();
    input.lines.remember(std::string(command));
    try {
      run_meta_command(command);
    } catch (const Error& error) {
      report(error, {.file = input.file, .first_line = input.lines.lines_read()});
    }
    return;
  }
  if (input.pending.empty()) {
    if (command.empty()) return;
    input.pending_line = input.interactive ? 1 : input.lines.lines_read();
  }
  input.pending += line;
  if (line.find(';') != std::string::npos) run_pending(input, false);
}

void Shell::run_pending(Input& input, bool at_end) {
  const std::string_view text = input.pending;
  parser::Script script = parser::split_statements(text);
  size_t consumed = text.size();
  if (!script.complete && !at_end) {
    if (script.statements.size() < 2) return;
    consumed = script.statements.back().offset;
    script.statements.pop_back();
  }
  if (!script.statements.empty())
    input.lines.remember(std::string(trimmed(text.substr(0, consumed))));

  size_t counted = 0;
  const auto count_lines_to = [&](size_t offset) {
    input.pending_line += std::count(text.begin() + counted, text.begin() + offset, '\n');
    counted = offset;
  };
  for (const parser::StatementText& statement : script.statements) {
    if (finished()) break;
    count_lines_to(statement.offset);
    run_statement(input, {statement.text, input.file, input.pending_line});
  }
  count_lines_to(consumed);
  input.pending.erase(0, consumed);
}

void Shell::run_statement(Input& input, const StatementSource& origin) {
  StatementClient client(printer_, input.copy_data, origin);
  const bench::Stopwatch stopwatch;
  try {
    session_.interrupt().check();
    session_.execute(origin.text, client);
  } catch (const Error& error) {
    report(error, origin);
    if (!stopped_) client.skip_copy_data();
  }
  if (options_.timing) {
    std::fflush(stdout);
    write_to_stderr(fmt::format("Time: {:.3f} ms\n", stopwatch.milliseconds()));
  }
}

void Shell::report(const Error& error, const StatementSource& origin) {
  print_diagnostic("ERROR", error, origin);
  failed_ = true;
  stopped_ = !options_.keep_going || session_.interrupt().reason() == Interrupt::Reason::Canceled;
}

std::string Shell::prompt(const Input& input) const {
  if (!input.interactive) return {};
  const engine::TransactionStatus status = session_.transaction_status();
  const char* mark = status == engine::TransactionStatus::Failed ? "!" : "*";
  return fmt::format("tine{}{}> ", holds_no_statement(input.pending) ? '=' : '-',
                     status == engine::TransactionStatus::Idle ? "" : mark);
}

void Shell::run_meta_command(std::string_view line) {
  if (line.ends_with(';')) line.remove_suffix(1);
  const std::string_view name = line.substr(0, line.find_first_of(kBlanks));
  const std::string_view argument = trimmed(line.substr(name.size()));
  if (name == "\\unrestrict") {
    unrestrict(argument);
  } else if (!restriction_key_.empty()) {
    throw Error(sqlstate::kInsufficientPrivilege,
                "backslash commands are restricted; only \\unrestrict is allowed");
  } else if (name == "\\restrict" && !argument.empty()) {
    restriction_key_ = argument;
  } else if (name == "\\q") {
    quit_ = true;
  } else if (name == "\\timing" && (argument.empty() || argument == "on" || argument == "off")) {
    options_.timing = argument.empty() ? !options_.timing : argument == "on";
    write_to_stderr(fmt::format("Timing is {}.\n", options_.timing ? "on" : "off"));
  } else if (name == "\\i" && !argument.empty()) {
    run_file(std::string(argument));
  } else if (name == "\\d") {
    describe(session_, printer_, argument);
  } else if (name == "\\?") {
    write_output(
        "\\d [NAME]          list relations, or describe one\n"
        "\\i FILE            run a script\n"
        "\\restrict KEY      refuse these commands until \\unrestrict KEY\n"
        "\\timing [on|off]   print how long each statement takes\n"
        "\\q                 quit\n");
  } else {
    throw Error(sqlstate::kSyntaxError, "invalid command {}", line).with_hint("Try \\? for help.");
  }
}

void Shell::unrestrict(std::string_view key) {
  if (restriction_key_.empty())
    throw Error(sqlstate::kObjectNotInPrerequisiteState,
                "\\unrestrict: not currently in restricted mode");
  if (key != restriction_key_)
    throw Error(sqlstate::kInsufficientPrivilege, "\\unrestrict: wrong key");
  restriction_key_.clear();
}

}  // namespace tine::cli
