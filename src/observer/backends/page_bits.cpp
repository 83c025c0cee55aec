#include "observer/backends/page_bits.hpp"

#include "base/error.hpp"
#include "observer/backends/backends.hpp"

namespace tine::observer {

std::unique_ptr<PageBits> open_page_bits(std::string_view name) {
  if (name == "kmod") return open_kmod_bits();
  if (name == "userfaultfd") return open_userfaultfd_bits();
  if (name == "mprotect") return open_mprotect_bits();
  throw Error(sqlstate::kInvalidParameterValue, "there is no page observer \"{}\"", name);
}

}  // namespace tine::observer
