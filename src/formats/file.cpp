#include "formats/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <memory>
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

void write_fully(const FileDescriptor& file, std::string_view bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t size = TEMP_FAILURE_RETRY(::write(file.get(), bytes.data(), bytes.size()));
    if (size < 0) throw system_error(fmt::format("write file \"{}\"", path));
    bytes.remove_prefix(size);
  }
}

StoredBytes bytes_of_file(FileDescriptor descriptor, uint64_t size, const std::string& path) {
  const auto file = std::make_shared<FileDescriptor>(std::move(descriptor));
  return {size, [file, path](uint64_t offset, std::span<char> out) {
            while (!out.empty()) {
              const ssize_t got = TEMP_FAILURE_RETRY(
                  ::pread(file->get(), out.data(), out.size(), static_cast<off_t>(offset)));
              if (got < 0) throw system_error(fmt::format("read file \"{}\"", path));
              if (got == 0)
                throw Error(sqlstate::kIoError, "file \"{}\" shrank while it was read", path);
              out = out.subspan(got);
              offset += got;
            }
          }};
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

std::optional<StoredBytes> InputFile::stored_bytes() const {
  // The files of /proc claim to be empty.
  struct stat status{};
  if (::fstat(file_.get(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
    return {};
  FileDescriptor copy(::fcntl(file_.get(), F_DUPFD_CLOEXEC, 0));
  if (!copy) throw system_error(fmt::format("open file \"{}\" for reading", path_));
  return bytes_of_file(std::move(copy), status.st_size, path_);
}

StoredBytes open_stored(const std::string& path) {
  InputFile input(path);
  if (std::optional<StoredBytes> bytes = input.stored_bytes()) return std::move(*bytes);

  const char* folder = std::getenv("TMPDIR");
  std::string name = fmt::format("{}/tine-XXXXXX", folder && *folder ? folder : "/tmp");
  FileDescriptor copy(::mkostemp(name.data(), O_CLOEXEC));
  if (!copy) throw system_error(fmt::format("create temporary file \"{}\"", name));
  ::unlink(name.c_str());
  uint64_t size = 0;
  for (std::string_view piece = input.read(); !piece.empty(); piece = input.read()) {
    write_fully(copy, piece, name);
    size += piece.size();
  }
  return bytes_of_file(std::move(copy), size, name);
}

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)), file_(open_file(path_, O_WRONLY | O_CREAT | O_TRUNC, "writing")) {}

void OutputFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kFileBufferSize) {
    write_fully(file_, buffer_, path_);
    buffer_.clear();
  }
  if (bytes.size() > kFileBufferSize) return write_fully(file_, bytes, path_);
  buffer_ += bytes;
}

void OutputFile::close() {
  write_fully(file_, buffer_, path_);
  if (::close(file_.release()) != 0) throw system_error(fmt::format("close file \"{}\"", path_));
}

}  // namespace tine::formats
