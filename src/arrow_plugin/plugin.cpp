#include "arrow_plugin/plugin.hpp"

#include <utility>

#include "arrow_plugin/reader.hpp"
#include "arrow_plugin/writer.hpp"

namespace tine::arrow_plugin {
namespace {

class ArrowPlugin final : public Plugin {
 public:
  explicit ArrowPlugin(const Memory& memory) : memory_(memory) {}

  std::unique_ptr<ArrayBatchWriter> open_writer(Container container,
                                                const std::vector<Field>& fields,
                                                Sink sink) const override {
    return make_writer(container, fields, std::move(sink), memory_);
  }
  std::unique_ptr<ArrayBatchReader> open_reader(Container container, Source source) const override {
    return make_reader(container, std::move(source), memory_);
  }

 private:
  Memory memory_;
};

}  // namespace
}  // namespace tine::arrow_plugin

const tine::arrow_plugin::Plugin* tine_arrow_plugin(const tine::arrow_plugin::Memory* memory) {
  static const tine::arrow_plugin::ArrowPlugin plugin(*memory);
  return &plugin;
}
