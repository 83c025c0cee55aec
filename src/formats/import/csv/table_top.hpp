#pragma once

#include <span>

#include "formats/import/csv/row_judge.hpp"
#include "formats/import/import_options.hpp"

namespace tine::formats {

/// Tells apart the comments, titles and header rows at the top of a sample. Positions are those of
/// its rows. Each method throws if it is in doubt.
class TableTop {
 public:
  /// There is at least one row. The arguments must outlive the object.
  TableTop(std::span<const SampleRow> rows, const RowJudge& judge, const ImportOptions& options);

  size_t end_of_comments() const;
  size_t end_of_titles(size_t first) const;
  size_t end_of_header(size_t first) const;

 private:
  enum class Answer : uint8_t { No, Yes, Perhaps };

  bool is_slight(size_t row) const;
  bool looks_like_data(size_t first, size_t end) const;
  bool may_name_groups(size_t row) const;
  bool has_header(size_t row) const;
  Answer continues_header(size_t row) const;
  size_t after_slight_rows(size_t first, size_t wide) const;
  void refuse_later_header(size_t first) const;
  Error unclear(size_t row, std::string_view doubt, std::string hint) const;

  std::span<const SampleRow> rows_;
  const RowJudge& judge_;
  const ImportOptions& options_;
  size_t width_;             ///< Of most records.
  size_t needed_width_ = 0;  ///< The same, without empty cells at the end.
  size_t most_filled_ = 0;
  size_t first_column_ = SIZE_MAX;  ///< The first with any value.
};

}  // namespace tine::formats
