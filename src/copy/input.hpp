#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "execution/statement_context.hpp"
#include "formats/file.hpp"
#include "formats/reader.hpp"
#include "parser/tree.hpp"
#include "runtime/change/row_feed.hpp"

namespace tine::copy {

/// The rows of COPY FROM, from a file or from the client. Nothing is asked of either until the
/// first row is, so that a statement which cannot be planned fails before the client starts to
/// send.
class Input final : public runtime::RowFeed {
 public:
  Input(execution::StatementContext& context, const pg::CopyStmt& statement,
        std::vector<NamedType> columns);

  const Datum* next() override;
  void note_stored() override;
  void blame_stored(uint64_t earlier) override;

  bool has_started() const { return has_started_; }
  /// The line of the row that an error raised now is about, or 0 if it is about none.
  uint64_t line() const { return line_; }

 private:
  void start();
  bool read_batch();
  std::string_view read_bytes();
  std::string_view read_from_client() const;

  execution::StatementContext& context_;
  const pg::CopyStmt& statement_;
  const std::vector<NamedType> columns_;
  const formats::Options options_;
  std::optional<formats::InputFile> file_;
  bool has_started_ = false;
  bool at_end_of_bytes_ = false;
  std::unique_ptr<formats::Reader> reader_;

  const formats::RowBatch* batch_ = nullptr;
  size_t next_ = 0;
  uint64_t line_ = 0;
  uint64_t stored_ = 0;
  uint64_t last_stored_line_ = 0;
  /// A stored row's number and its line, wherever lines do not follow each other.
  std::vector<std::pair<uint64_t, uint64_t>> line_jumps_;
};

}  // namespace tine::copy
