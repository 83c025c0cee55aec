#include "cli/shell/line_source.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"
#include "formats/file.hpp"
#include "formats/saved/script_lines.hpp"

namespace tine::cli {
namespace {

/// Line by line, so that statements run as a pipe delivers them.
class StandardInputSource : public LineSource {
 public:
  ~StandardInputSource() override { std::free(buffer_); }

 private:
  Result read_line(std::string& line, std::string_view /*prompt*/) override {
    const ssize_t size = getline(&buffer_, &capacity_, stdin);
    if (std::ferror(stdin)) {
      if (errno != EINTR) throw system_error("read standard input");
      std::clearerr(stdin);
      return Result::Interrupted;
    }
    if (size < 0) return Result::End;
    line.assign(buffer_, size);
    if (lines_read() == 0 && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    return Result::Line;
  }

  char* buffer_ = nullptr;
  size_t capacity_ = 0;
};

class TextSource : public LineSource {
 public:
  explicit TextSource(std::string text) : text_(std::move(text)) {}

 private:
  Result read_line(std::string& line, std::string_view /*prompt*/) override {
    if (next_ == text_.size()) return Result::End;
    const size_t end = std::min(text_.find('\n', next_), text_.size() - 1) + 1;
    line.assign(text_, next_, end - next_);
    next_ = end;
    return Result::Line;
  }

  std::string text_;
  size_t next_ = 0;
};

class ScriptSource : public LineSource {
 public:
  explicit ScriptSource(const std::string& path)
      : lines_(formats::SavedText(formats::SavedFile(formats::open_stored(path)))) {}

  bool mixes_line_ends() const override { return true; }

 private:
  Result read_line(std::string& line, std::string_view /*prompt*/) override {
    return lines_.read(line) ? Result::Line : Result::End;
  }

  formats::ScriptLines lines_;
};

}  // namespace

std::unique_ptr<LineSource> open_script(const std::string& path) {
  if (path == "-") return std::make_unique<StandardInputSource>();
  return std::make_unique<ScriptSource>(path);
}

std::unique_ptr<LineSource> open_text(std::string text) {
  return std::make_unique<TextSource>(std::move(text));
}

}  // namespace tine::cli
