#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "compiler/ir/module.hpp"
#include "runtime/code_arena.hpp"

namespace tine::compiler::jit {

struct LinkedCode {
  runtime::CodeArena::Allocation memory;
  std::vector<void*> addresses;  ///< Executable; one for each function asked for.
};

/// Links an object file into the arena with ORC. Thread-safe: nothing is kept between calls.
LinkedCode link(runtime::CodeArena& arena, std::string_view object,
                std::span<const ir::Module::Entry> functions);

}  // namespace tine::compiler::jit
