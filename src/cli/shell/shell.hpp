#pragma once

#include <string>
#include <string_view>

#include "cli/diagnostics.hpp"
#include "cli/shell/line_source.hpp"
#include "cli/shell/printer.hpp"
#include "engine/session.hpp"

namespace tine::cli {

/// Turns lines into statements and backslash commands, and runs them in one session.
class Shell {
 public:
  struct Options {
    bool timing = false;
    bool keep_going = false;
  };

  Shell(engine::Session& session, Printer& printer, Options options)
      : session_(session), printer_(printer), options_(options) {}

  /// Reads from the terminal until the user leaves.
  void converse();
  void run_file(const std::string& path);
  void run_text(const std::string& text);

  bool failed() const { return failed_; }
  /// After \q, or after an error that stops scripts.
  bool finished() const { return quit_ || stopped_; }

 private:
  struct Input {
    LineSource& lines;
    LineSource& copy_data;
    std::string_view file;
    bool interactive = false;
    std::string pending;      ///< The beginning of a statement.
    size_t pending_line = 1;  ///< The line on which it starts.
  };

  void run(Input& input);
  void take_line(Input& input, const std::string& line);
  void run_pending(Input& input, bool at_end);
  void run_statement(Input& input, const StatementSource& origin);
  void run_meta_command(std::string_view line);
  void unrestrict(std::string_view key);
  void report(const Error& error, const StatementSource& origin);
  std::string prompt(const Input& input) const;

  engine::Session& session_;
  Printer& printer_;
  Options options_;
  /// pg_dump sets one, so that no name in a dump can pass for a backslash command.
  std::string restriction_key_;
  int script_depth_ = 0;
  bool failed_ = false;
  bool stopped_ = false;
  bool quit_ = false;
};

}  // namespace tine::cli
