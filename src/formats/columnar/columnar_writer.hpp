#pragma once

#include <memory>
#include <span>

#include "arrow_plugin/plugin.hpp"
#include "formats/columnar/batch_builder.hpp"
#include "formats/writer.hpp"

namespace tine::formats {

/// Writes Arrow's IPC stream or Parquet, from rows or from batches built elsewhere.
class ColumnarWriter final : public Writer {
 public:
  ColumnarWriter(const ExportMapping& mapping, std::span<const NamedType> columns,
                 const Environment& environment, ByteSink sink);

  const ExportMapping& mapping() const { return mapping_; }

  void add_row(Row row) override;
  void add_batch(const arrow_plugin::ArrayBatch& batch) { writer_->write(batch); }
  void finish() override;

 private:
  void flush();

  const ExportMapping mapping_;
  BatchBuilder builder_;
  std::unique_ptr<arrow_plugin::ArrayBatchWriter> writer_;
};

}  // namespace tine::formats
