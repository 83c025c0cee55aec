#include "observer/vector_report.hpp"

#include "memory/fork_gate.hpp"
#include "storage/table.hpp"

namespace tine::observer {
namespace {

VectorReport report_vector(const storage::Chunk& chunk, storage::ColumnId column) {
  constexpr std::string_view kTemperatures[] = {"hot", "cooling", "cold", "frozen"};
  const storage::Vector& vector = chunk.vector(column);
  const auto temperature =
      vector.is_frozen() ? storage::Temperature::Frozen : chunk.heat(column).temperature.load();

  return {.chunk = chunk.number(),
          .column = column,
          .temperature = kTemperatures[static_cast<size_t>(temperature)],
          .placement = to_string(vector.placement()),
          .encoding = vector.is_frozen()    ? vector.frozen().encoding_name()
                      : vector.is_grouped() ? "grouped"
                                            : "plain",
          .bytes = vector.bytes()};
}

}  // namespace

std::vector<VectorReport> report_vectors(const mvcc::Relation& relation) {
  const storage::Table& table = relation.table();
  std::vector<VectorReport> reports;
  for (uint32_t number = 0; number < table.chunk_count(); ++number) {
    const ForkGate::Pass keeps_vectors_alive;
    if (const storage::Chunk* const chunk = table.chunk(number))
      for (storage::ColumnId column = 0; column < chunk->column_count(); ++column)
        reports.push_back(report_vector(*chunk, column));
  }
  return reports;
}

}  // namespace tine::observer
