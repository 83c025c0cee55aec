#include <unistd.h>

#include <csignal>
#include <string>
#include <vector>

#include "base/scope_exit.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "cli/shell/shell.hpp"
#include "engine/database.hpp"
#include "engine/session.hpp"

namespace tine::cli {
namespace {

Interrupt* statement_to_cancel = nullptr;

/// Without SA_RESTART, so that Ctrl-C also ends a wait for input.
void cancel_on_control_c(Interrupt& interrupt) {
  statement_to_cancel = &interrupt;
  struct sigaction action = {};
  action.sa_handler = [](int) { statement_to_cancel->raise(Interrupt::Reason::Canceled); };
  sigaction(SIGINT, &action, nullptr);
}

class SqlCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.each(
        "-c,--command", [this](const std::string& sql) { inputs_.push_back({sql, false}); }, "SQL",
        "Run statements and exit; -c and -f may be repeated and mixed");
    flags.each(
        "-f,--file", [this](const std::string& path) { inputs_.push_back({path, true}); }, "FILE",
        "Run a script and exit; - is standard input");
    flags.choice("--format", format_, {"table", "csv", "json"}, "How to print results");
    flags.toggle("--timing", options_.timing, "Print how long each statement takes");
    flags.toggle("--keep-going", options_.keep_going, "Go on after an error in a script");
    database_flags_.declare(flags);
  }

  int run() override {
    engine::Database database(database_flags_.options());
    engine::Session session(database);
    cancel_on_control_c(session.interrupt());
    const ScopeExit restore([] { std::signal(SIGINT, SIG_DFL); });

    const auto printer = make_printer(format_, session.environment());
    Shell shell(session, *printer, options_);
    if (inputs_.empty() && isatty(STDIN_FILENO)) {
      shell.converse();
      return 0;
    }
    if (inputs_.empty()) inputs_.push_back({"-", true});
    for (const Input& input : inputs_) {
      if (shell.finished()) break;
      if (input.is_file) {
        shell.run_file(input.text);
      } else {
        shell.run_text(input.text);
      }
    }
    return shell.failed() ? 1 : 0;
  }

 private:
  struct Input {
    std::string text;
    bool is_file;
  };

  std::vector<Input> inputs_;
  std::string format_ = "table";
  Shell::Options options_;
  DatabaseFlags database_flags_;
};

const Registration kSql("sql", "Run SQL in an embedded database", make_command<SqlCommand>);

}  // namespace
}  // namespace tine::cli
