#pragma once

#include <string>

namespace tine::bench {

/// Tells on standard error what is going on: in one line that is rewritten if that is a terminal.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void show(const std::string& status) const;
  /// A line that stays.
  void note(const std::string& text) const;
  /// Before printing anything else.
  void clear() const;

 private:
  bool on_terminal_;
};

}  // namespace tine::bench
