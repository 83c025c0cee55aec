#pragma once

#include <memory>
#include <vector>

#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

std::unique_ptr<ArrayBatchWriter> make_writer(Container container, const std::vector<Field>& fields,
                                              Plugin::Sink sink, const Memory& memory);

}  // namespace tine::arrow_plugin
