#include "base/error.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <iterator>
#include <new>

namespace tine {
namespace {

constexpr size_t kLongestErrorText = size_t{32} << 10;

std::string shortened(std::string text) {
  if (text.size() <= kLongestErrorText) return text;
  size_t size = kLongestErrorText;
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;  // Not within a character.
  return text.substr(0, size) + "...";
}

SqlState state_for_errno(int number) {
  switch (number) {
    case ENOSPC:
    case EFBIG:
    case EDQUOT: return sqlstate::kDiskFull;
    case ENOMEM: return sqlstate::kOutOfMemory;
    case ENOENT: return sqlstate::kUndefinedFile;
    case EACCES:
    case EPERM: return sqlstate::kInsufficientPrivilege;
    case EAGAIN:
    case EMFILE:
    case ENFILE: return sqlstate::kInsufficientResources;
    default: return sqlstate::kIoError;
  }
}

}  // namespace

std::string Error::format_message(fmt::string_view format, fmt::format_args arguments) {
  std::string text;
  fmt::vformat_to_n(std::back_inserter(text), kLongestErrorText + 1, format, arguments);
  return shortened(std::move(text));
}

Error Error::at(int byte_offset) && {
  position = byte_offset;
  return std::move(*this);
}

Error Error::with_detail(std::string text) && {
  detail = shortened(std::move(text));
  return std::move(*this);
}

Error Error::with_row_detail(uint64_t table, std::string text) && {
  row_detail = {table, shortened(std::move(text))};
  return std::move(*this);
}

Error Error::with_hint(std::string text) && {
  hint = std::move(text);
  return std::move(*this);
}

Error Error::with_context(std::string text) && {
  context = std::move(text);
  return std::move(*this);
}

Error Error::about(ErrorSubject objects) && {
  subject = std::make_shared<const ErrorSubject>(std::move(objects));
  return std::move(*this);
}

Error Error::from_routine(const char* name) && {
  routine = name;
  return std::move(*this);
}

Error not_supported(std::string_view feature) {
  return {sqlstate::kFeatureNotSupported, "{} is not supported", feature};
}

Error internal_error(std::string_view what) {
  return {sqlstate::kInternalError, "internal error: {}", what};
}

Error system_error(std::string_view action) {
  const int number = errno;
  // strerror() takes the locale's lock, which a snapshot process may have inherited held.
  const char* reason = strerrordesc_np(number);
  return {state_for_errno(number), "could not {}: {}", action, reason ? reason : "unknown error"};
}

Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {sqlstate::kOutOfMemory, "out of memory"};
  } catch (const std::exception& exception) {
    return internal_error(exception.what());
  } catch (...) {
    return internal_error("unknown exception");
  }
}

}  // namespace tine
