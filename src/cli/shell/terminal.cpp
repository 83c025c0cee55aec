#include <histedit.h>

#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cstdlib>

#include "base/error.hpp"
#include "cli/shell/line_source.hpp"

namespace tine::cli {
namespace {

class TerminalSource : public LineSource {
 public:
  TerminalSource() {
    constexpr int kHistorySize = 2000;
    std::setlocale(LC_CTYPE, "");
    editor_.reset(el_init("tine", stdin, stdout, stderr));
    history_.reset(history_init());
    if (!editor_ || !history_) throw system_error("set up line editing");

    history(history_.get(), &event_, H_SETSIZE, kHistorySize);
    history(history_.get(), &event_, H_SETUNIQUE, 1);
    if (const char* home = std::getenv("HOME")) {
      history_path_ = fmt::format("{}/.tine_history", home);
      history(history_.get(), &event_, H_LOAD, history_path_.c_str());
    }
    el_set(editor_.get(), EL_EDITOR, "emacs");
    el_set(editor_.get(), EL_SIGNAL, 1);
    el_set(editor_.get(), EL_CLIENTDATA, this);
    el_set(editor_.get(), EL_PROMPT, &current_prompt);
    el_set(editor_.get(), EL_HIST, history, history_.get());
    el_set(editor_.get(), EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_set(editor_.get(), EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    el_source(editor_.get(), nullptr);
  }

  void remember(const std::string& entry) override {
    history(history_.get(), &event_, H_ENTER, entry.c_str());
    if (!history_path_.empty()) history(history_.get(), &event_, H_SAVE, history_path_.c_str());
  }

 private:
  static char* current_prompt(EditLine* editor) {
    TerminalSource* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return self->prompt_.data();
  }

  Result read_line(std::string& line, std::string_view prompt) override {
    prompt_ = prompt;
    int size = 0;
    if (const char* text = el_gets(editor_.get(), &size)) {
      line = text;
      return Result::Line;
    }
    const bool interrupted = size < 0 && errno == EINTR;
    std::fputc('\n', stdout);
    return interrupted ? Result::Interrupted : Result::End;
  }

  std::unique_ptr<History, decltype(&history_end)> history_{nullptr, history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{nullptr, el_end};
  HistEvent event_{};
  std::string history_path_;
  std::string prompt_;
};

}  // namespace

std::unique_ptr<LineSource> open_terminal() { return std::make_unique<TerminalSource>(); }

}  // namespace tine::cli
