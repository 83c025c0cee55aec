#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace tine::cli {

/// Where the shell's input comes from.
class LineSource {
 public:
  enum class Result : uint8_t { Line, End, Interrupted };

  virtual ~LineSource() = default;

  /// Reads a line, with its line end if it has one.
  Result read(std::string& line, std::string_view prompt) {
    const Result result = read_line(line, prompt);
    if (result == Result::Line) ++lines_read_;
    return result;
  }
  size_t lines_read() const { return lines_read_; }

  /// Whether some lines may end in "\r\n" and others in "\n", which COPY would refuse.
  virtual bool mixes_line_ends() const { return false; }

  /// Offers a whole entry to the history.
  virtual void remember(const std::string& /*entry*/) {}

 private:
  virtual Result read_line(std::string& line, std::string_view prompt) = 0;

  size_t lines_read_ = 0;
};

/// "-" is standard input, in UTF-8; a file's encoding is recognised. Throws if it cannot be read.
std::unique_ptr<LineSource> open_script(const std::string& path);
std::unique_ptr<LineSource> open_text(std::string text);
/// The terminal, with line editing and a history in ~/.tine_history.
std::unique_ptr<LineSource> open_terminal();

}  // namespace tine::cli
