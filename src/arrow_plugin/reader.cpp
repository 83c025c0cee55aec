#include "arrow_plugin/reader.hpp"

#include <arrow/array.h>

#include <algorithm>
#include <utility>

#include "arrow_plugin/charged_pool.hpp"
#include "arrow_plugin/conversion.hpp"
#include "arrow_plugin/data_types.hpp"
#include "arrow_plugin/error_relay.hpp"
#include "arrow_plugin/record_source.hpp"

namespace tine::arrow_plugin {
namespace {

void unwrap(const arrow::ArrayData& data, std::vector<Array>& arrays) {
  const auto bytes = [&data](size_t index) {
    return index < data.buffers.size() && data.buffers[index]
               ? std::string_view(*data.buffers[index])
               : "";
  };
  const bool is_list = data.type->id() == arrow::Type::LIST;
  const bool has_offsets = is_list || data.buffers.size() == 3;
  arrays.push_back({data.length, data.GetNullCount() > 0 ? bytes(0) : "",
                    has_offsets ? bytes(1) : "", bytes(has_offsets ? 2 : 1)});
  if (is_list) unwrap(*data.child_data[0], arrays);
}

class ConvertingReader final : public ArrayBatchReader {
 public:
  ConvertingReader(Container container, Plugin::Source source, const Memory& memory)
      : pool_(memory) {
    const auto stream = std::make_shared<SourceStream>(std::move(source), errors_, pool_);
    source_ = container == Container::Parquet ? make_parquet_source(*stream, errors_, pool_)
                                              : make_ipc_source(stream, errors_, pool_);
  }

  std::vector<std::string> names() const override { return source_->schema().field_names(); }

  std::vector<Field> select(const std::vector<int>& positions) override {
    std::vector<int> ascending = positions;
    std::ranges::sort(ascending);
    ascending.erase(std::unique(ascending.begin(), ascending.end()), ascending.end());
    std::vector<Field> fields;
    for (const int position : positions) {
      source_->refine(position, fields.emplace_back(describe(*source_->schema().field(position))));
      selected_.emplace_back(std::ranges::lower_bound(ascending, position) - ascending.begin(),
                             column_type(fields.back()));
    }
    source_->select(ascending);
    return fields;
  }

  const ArrayBatch* next() override {
    const int64_t attempted = sizer_.rows();
    const arrow::Result<bool> found = catching_parquet([this] { return decode(); });
    if (!found.ok() && pool_.has_refused() && sizer_.shrink(attempted) && source_->take_back()) {
      pool_.take_refusal();
      clear();
      return &batch_;
    }
    return errors_.check(found) ? &batch_ : nullptr;
  }

 private:
  void clear() {
    batch_ = {};
    columns_.clear();
  }

  /// False at the end.
  arrow::Result<bool> decode() {
    clear();
    ARROW_ASSIGN_OR_RAISE(const Records records, source_->next(sizer_));
    if (!records || records->num_rows() == 0) return records != nullptr;
    batch_.rows = records->num_rows();
    for (const auto& [position, type] : selected_) {
      ARROW_ASSIGN_OR_RAISE(const auto column,
                            convert(records->column(position), type, source_->gave_slice(), pool_));
      unwrap(*columns_.emplace_back(column)->data(), batch_.arrays);
    }
    size_t bytes = 0;
    for (const Array& array : batch_.arrays) bytes += array.offsets.size() + array.values.size();
    sizer_.decoded(batch_.rows, static_cast<int64_t>(bytes));
    return true;
  }

  ChargedPool pool_;
  ErrorRelay errors_{pool_};
  std::unique_ptr<RecordSource> source_;
  std::vector<std::pair<int, TypePtr>> selected_;
  BatchSizer sizer_;
  arrow::ArrayVector columns_;
  ArrayBatch batch_;
};

}  // namespace

std::unique_ptr<ArrayBatchReader> make_reader(Container container, Plugin::Source source,
                                              const Memory& memory) {
  return std::make_unique<ConvertingReader>(container, std::move(source), memory);
}

}  // namespace tine::arrow_plugin
