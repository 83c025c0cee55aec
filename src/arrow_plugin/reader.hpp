#pragma once

#include <memory>

#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

std::unique_ptr<ArrayBatchReader> make_reader(Container container, Plugin::Source source,
                                              const Memory& memory);

}  // namespace tine::arrow_plugin
