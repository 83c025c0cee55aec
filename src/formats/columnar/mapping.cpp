#include "formats/columnar/mapping.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <optional>
#include <string>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/charged.hpp"
#include "types/descriptor.hpp"

namespace tine::formats {
namespace {

/// Arrow does not check every small allocation, such as a hash table's first. These are charged but
/// never refused.
auto allocate_for_arrow(size_t size, auto allocate) {
  constexpr size_t kNeverRefused = size_t{64} << 10;
  std::optional<MemoryOverdraft> overdraft;
  if (size <= kNeverRefused) overdraft.emplace();
  return allocate();
}

constexpr arrow_plugin::Memory kArrowMemory = {
    [](size_t size) { return allocate_for_arrow(size, [=] { return charged_new(size); }); },
    [](void* memory, size_t old_size, size_t size) {
      return allocate_for_arrow(size, [=] { return charged_resize(memory, old_size, size); });
    },
    charged_delete};

/// Looks beside the program, as in a build folder, and where `cmake --install` puts it.
const arrow_plugin::Plugin* open_arrow_plugin() {
  char program[PATH_MAX] = {};
  if (readlink("/proc/self/exe", program, sizeof program - 1) < 0)
    throw system_error("find the program's folder");
  const std::string_view folder =
      std::string_view(program).substr(0, std::string_view(program).rfind('/'));
  std::string problem = "This build of Tine has no libtine_arrow.so.";
  for (const std::string_view place : {".", "../lib/tine"}) {
    const std::string path = fmt::format("{}/{}/libtine_arrow.so", folder, place);
    if (access(path.c_str(), F_OK) != 0) continue;
    void* library = dlopen(path.c_str(), RTLD_NOW);
    if (void* entry = library ? dlsym(library, "tine_arrow_plugin") : nullptr) {
      return reinterpret_cast<decltype(&tine_arrow_plugin)>(entry)(&kArrowMemory);
    }
    problem = dlerror();
  }
  throw Error(sqlstate::kFeatureNotSupported, "the formats arrow and parquet need Apache Arrow")
      .with_detail(problem)
      .with_hint(
          "Build with scripts/run.sh, or install Arrow C++ or pyarrow and set TINE_PYARROW_DIR.");
}

}  // namespace

const arrow_plugin::Plugin& load_arrow() {
  static const arrow_plugin::Plugin* const plugin = open_arrow_plugin();
  return *plugin;
}

Type ExportMapping::written_type(Type type) const {
  return type.id == TypeId::Numeric && numeric_as.id != TypeId::Text ? numeric_as : type;
}

ArrowKind ExportMapping::kind_of(Type type) const {
  const ArrowKind kind = descriptor_of(type.id).arrow;
  return kind == ArrowKind::MonthDayNano && format == Format::Parquet ? ArrowKind::Utf8 : kind;
}

arrow_plugin::Field ExportMapping::field_of(const NamedType& column) const {
  const bool is_list = column.type.is_array();
  const Type type = written_type(is_list ? column.type.element() : column.type);
  const ArrowKind kind = kind_of(type);
  const bool is_disguised = kind == ArrowKind::Utf8 && !type.is_text();
  return {column.name, kind,    type.precision,
          type.scale,  is_list, is_disguised ? to_string(column.type) : ""};
}

Type sql_type_of(const arrow_plugin::Field& field) {
  if (field.kind == ArrowKind::Decimal128) return Type::decimal(field.precision, field.scale);
  if (field.kind == ArrowKind::Duration) return TypeId::Interval;
  // For text the first is Unknown, which is read as whatever type its column has.
  return std::ranges::find(type_descriptors(), field.kind, &TypeDescriptor::arrow)->id;
}

}  // namespace tine::formats
