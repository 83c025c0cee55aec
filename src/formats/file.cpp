#include "formats/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "base/error.hpp"

namespace tine::formats {
namespace {

constexpr size_t kFileBufferSize = 256 << 10;

FileDescriptor open_file(const std::string& path, int flags, std::string_view purpose) {
  FileDescriptor file(::open(path.c_str(), flags | O_CLOEXEC, 0644));
  struct stat status{};
  if (file ? ::fstat(file.get(), &status) == 0 && S_ISDIR(status.st_mode) : errno == EISDIR) {
    throw Error(sqlstate::kWrongObjectType, "\"{}\" is a directory", path);
  }
  if (!file) throw system_error(fmt::format("open file \"{}\" for {}", path, purpose));
  return file;
}

}  // namespace

InputFile::InputFile(std::string path)
    : path_(std::move(path)),
      file_(open_file(path_, O_RDONLY, "reading")),
      buffer_(kFileBufferSize, 0) {}

std::string_view InputFile::read() {
  const ssize_t size = TEMP_FAILURE_RETRY(::read(file_.get(), buffer_.data(), buffer_.size()));
  if (size < 0) throw system_error(fmt::format("read file \"{}\"", path_));
  return {buffer_.data(), static_cast<size_t>(size)};
}

std::string InputFile::read_all() {
  std::string bytes;
  if (struct stat status{}; ::fstat(file_.get(), &status) == 0) bytes.reserve(status.st_size);
  for (std::string_view piece = read(); !piece.empty(); piece = read()) bytes += piece;
  return bytes;
}

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)), file_(open_file(path_, O_WRONLY | O_CREAT | O_TRUNC, "writing")) {}

void OutputFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kFileBufferSize) {
    write_through(buffer_);
    buffer_.clear();
  }
  if (bytes.size() > kFileBufferSize) return write_through(bytes);
  buffer_ += bytes;
}

void OutputFile::close() {
  write_through(buffer_);
  if (::close(file_.release()) != 0) throw system_error(fmt::format("close file \"{}\"", path_));
}

void OutputFile::write_through(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = TEMP_FAILURE_RETRY(::write(file_.get(), bytes.data(), bytes.size()));
    if (size < 0) throw system_error(fmt::format("write file \"{}\"", path_));
    bytes.remove_prefix(size);
  }
}

}  // namespace tine::formats
