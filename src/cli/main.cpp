#include <CLI/CLI.hpp>
#include <cstdio>
#include <map>

#include "base/error.hpp"
#include "base/version.hpp"
#include "cli/command.hpp"
#include "cli/diagnostics.hpp"
#include "cli/platform.hpp"
#include "cli/process_setup.hpp"

namespace tine::cli {
namespace {

constexpr int kUsageStatus = 2;

class SubcommandFlags : public Flags {
 public:
  explicit SubcommandFlags(CLI::App& app) : app_(app) {}

  void toggle(const char* name, bool& value, const char* help) override {
    app_.add_flag(name, value, help);
  }
  void text(const char* name, std::string& value, const char* placeholder,
            const char* help) override {
    add(name, value, help)->type_name(placeholder);
  }
  void texts(const char* name, std::vector<std::string>& values, const char* placeholder,
             const char* help) override {
    add(name, values, help)->type_name(placeholder)->default_str("");
  }
  void choice(const char* name, std::string& value, std::vector<std::string> choices,
              const char* help) override {
    add(name, value, help)->type_name("")->check(CLI::IsMember(std::move(choices)));
  }
  void number(const char* name, unsigned& value, unsigned min, unsigned max,
              const char* help) override {
    add(name, value, help)->type_name("N")->check(CLI::Range(min, max).description(""));
  }
  void number(const char* name, std::optional<unsigned>& value, unsigned min, unsigned max,
              const char* help) override {
    app_.add_option(name, value, help)->type_name("N")->check(CLI::Range(min, max).description(""));
  }
  void number(const char* name, double& value, double min, double max, const char* help) override {
    const auto within = [min, max](const std::string& text) {
      const double given = std::strtod(text.c_str(), nullptr);
      if (given >= min && given <= max) return std::string();
      return fmt::format("Value {} not in range {} to {}", text, min, max);
    };
    add(name, value, help)->type_name("X")->check(within);
  }
  void each(const char* name, Callback callback, const char* placeholder,
            const char* help) override {
    app_.add_option_function<std::string>(name, callback, help)
        ->type_name(placeholder)
        ->trigger_on_parse();
  }

 private:
  template <class T>
  CLI::Option* add(const char* name, T& value, const char* help) {
    return app_.add_option(name, value, help)->capture_default_str()->required(name[0] != '-');
  }

  CLI::App& app_;
};

int run_command_line(int argc, char** argv) {
  CLI::App app("Tine, a database for transactions and analytics on the same data", "tine");
  app.set_version_flag("--version", fmt::format("tine {}", version()));
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);

  std::map<std::string, const Registration*> by_name;
  for (const Registration* known = Registration::first; known; known = known->next)
    by_name[known->name] = known;
  std::map<const CLI::App*, std::unique_ptr<Command>> commands;
  for (const auto& [name, known] : by_name) {
    CLI::App* subcommand = app.add_subcommand(name, known->summary);
    SubcommandFlags flags(*subcommand);
    (commands[subcommand] = known->make())->declare(flags);
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageStatus;
  }
  if (app.get_subcommands().empty()) {
    fmt::print(stderr, "{}", app.help());
    return kUsageStatus;
  }
  require_supported(Platform::detect());
  const int status = commands.at(app.get_subcommands().front())->run();
  if (std::fflush(stdout) != 0) throw system_error("write to standard output");
  return status;
}

}  // namespace
}  // namespace tine::cli

int main(int argc, char** argv) {
  try {
    tine::cli::set_up_process();
    return tine::cli::run_command_line(argc, argv);
  } catch (...) {
    tine::cli::print_diagnostic("ERROR", tine::current_error());
    return 1;
  }
}
