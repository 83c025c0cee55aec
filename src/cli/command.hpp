#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tine::cli {

/// Declares a subcommand's options. A name is "-c,--command", or a bare word for a required
/// positional argument. What a variable holds beforehand is its default.
class Flags {
 public:
  using Callback = std::function<void(const std::string&)>;

  virtual ~Flags() = default;

  virtual void toggle(const char* name, bool& value, const char* help) = 0;
  virtual void text(const char* name, std::string& value, const char* placeholder,
                    const char* help) = 0;
  /// One or more.
  virtual void texts(const char* name, std::vector<std::string>& values, const char* placeholder,
                     const char* help) = 0;
  virtual void choice(const char* name, std::string& value, std::vector<std::string> choices,
                      const char* help) = 0;
  virtual void number(const char* name, unsigned& value, unsigned min, unsigned max,
                      const char* help) = 0;
  virtual void number(const char* name, std::optional<unsigned>& value, unsigned min, unsigned max,
                      const char* help) = 0;
  virtual void number(const char* name, double& value, double min, double max,
                      const char* help) = 0;
  /// Calls back for each occurrence, in the order of the command line. It may throw Error.
  virtual void each(const char* name, Callback callback, const char* placeholder,
                    const char* help) = 0;
};

class Command {
 public:
  virtual ~Command() = default;

  virtual void declare(Flags& flags) = 0;
  /// Returns the exit status. A thrown Error is printed and gives status 1.
  virtual int run() = 0;
};

/// A subcommand exists by defining one of these in its file:
///
///     const Registration kServe("serve", "Serve clients", make_command<ServeCommand>);
struct Registration {
  using Factory = std::unique_ptr<Command> (*)();

  Registration(const char* name, const char* summary, Factory make) noexcept
      : name(name), summary(summary), make(make), next(first) {
    first = this;
  }

  static inline const Registration* first = nullptr;

  const char* name;
  const char* summary;
  Factory make;
  const Registration* next;
};

template <class Derived>
std::unique_ptr<Command> make_command() {
  return std::make_unique<Derived>();
}

}  // namespace tine::cli
