#pragma once

namespace tine::engine {
struct Services;
}

namespace tine::engine::system {

/// Gives a new database its system relations and, once in a process, registers the functions that
/// ask about the session and the catalog.
void install(Services& services);

}  // namespace tine::engine::system
