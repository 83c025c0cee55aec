#include "base/error.hpp"

#include <cerrno>
#include <cstring>
#include <new>

namespace tine {
namespace {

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

Error Error::at(int byte_offset) && {
  position = byte_offset;
  return std::move(*this);
}

Error Error::with_detail(std::string text) && {
  detail = std::move(text);
  return std::move(*this);
}

Error Error::with_row_detail(uint64_t table, std::string text) && {
  row_detail = {table, std::move(text)};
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
