#pragma once

namespace tine::cli {

/// Makes the process fit to hold a database, whatever state its parent left it in. It must come
/// before any file is opened.
void set_up_process();

}  // namespace tine::cli
