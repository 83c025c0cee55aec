#pragma once

#include "compiler/fast/code.hpp"

namespace tine::compiler::fast {

/// Drops the blocks that cannot be reached and the results that nothing reads. Counts the reads of
/// each temporary, and marks the cold blocks.
void tidy(Code& code);

}  // namespace tine::compiler::fast
