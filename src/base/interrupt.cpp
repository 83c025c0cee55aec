#include "base/interrupt.hpp"

#include "base/error.hpp"

namespace tine {

void Interrupt::fail() const {
  switch (reason()) {
    case Reason::StatementTimeout:
      throw Error(sqlstate::kQueryCanceled, "canceling statement due to statement timeout");
    case Reason::Shutdown:
      throw Error(sqlstate::kAdminShutdown, "terminating connection due to administrator command");
    default: throw Error(sqlstate::kQueryCanceled, "canceling statement due to user request");
  }
}

}  // namespace tine
