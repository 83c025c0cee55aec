#include "base/version.hpp"

namespace tine {

std::string_view version() { return TINE_VERSION; }

}  // namespace tine
