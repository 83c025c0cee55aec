#include "cli/shell/line_source.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"

namespace tine::cli {
namespace {

class FileSource : public LineSource {
 public:
  explicit FileSource(std::string path)
      : path_(std::move(path)), file_(path_ == "-" ? stdin : std::fopen(path_.c_str(), "re")) {
    if (!file_) throw system_error(fmt::format("open file \"{}\"", path_));
  }
  ~FileSource() override {
    std::free(buffer_);
    if (file_ != stdin) std::fclose(file_);
  }

 private:
  Result read_line(std::string& line, std::string_view /*prompt*/) override {
    const ssize_t size = getline(&buffer_, &capacity_, file_);
    if (std::ferror(file_)) {
      if (errno != EINTR) throw system_error(fmt::format("read file \"{}\"", path_));
      std::clearerr(file_);
      return Result::Interrupted;
    }
    if (size < 0) return Result::End;
    line.assign(buffer_, size);
    if (lines_read() == 0 && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    return Result::Line;
  }

  std::string path_;
  FILE* file_;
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

}  // namespace

std::unique_ptr<LineSource> open_script(const std::string& path) {
  return std::make_unique<FileSource>(path);
}

std::unique_ptr<LineSource> open_text(std::string text) {
  return std::make_unique<TextSource>(std::move(text));
}

}  // namespace tine::cli
