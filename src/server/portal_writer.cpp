#include "server/portal_writer.hpp"

#include "server/backend.hpp"
#include "server/portal.hpp"

namespace tine::server {
namespace {

constexpr int64_t kNoLimit = INT64_MAX;

}  // namespace

PortalWriter::PortalWriter(Wire& wire, engine::Session& session, engine::Cursor& cursor,
                           uint32_t row_limit)
    : ResultWriter(wire, session), cursor_(cursor), limit_(row_limit > 0 ? row_limit : kNoLimit) {
  set_format(cursor.signature().columns, Portal::formats_of(cursor));
}

void PortalWriter::execute(engine::Autocommit autocommit) {
  if (cursor_.state() == engine::Cursor::State::Bound) {
    session_.refuse_in_failed_transaction(cursor_.statement.get());
    cursor_.run(
        [&] { session_.execute(*cursor_.statement, cursor_.parameters, *this, autocommit); });
  } else {
    session_.fetch(cursor_, limit_, [this](Row row) { send(row); });
  }
  // As in PostgreSQL, also if no row is left.
  if (sent_ == limit_) return backend::signal(wire_.out, backend::Signal::PortalSuspended);

  execution::Completion completion = cursor_.completion();
  if (cursor_.signature().returns_rows && completion.rows != execution::Completion::kNoCount)
    completion.rows = sent_;
  ResultWriter::complete(completion);
}

void PortalWriter::add_row(Row row) {
  if (sent_ == limit_) return cursor_.add_row(row);
  cursor_.count_sent_rows(1);
  send(row);
}

/// Rows beyond a limit must stay values, since a FETCH may ask for them in another form.
const RowFormat* PortalWriter::row_format() {
  return limit_ == kNoLimit ? ResultWriter::row_format() : nullptr;
}

void PortalWriter::add_formatted(std::string_view bytes, size_t rows) {
  sent_ += static_cast<int64_t>(rows);
  cursor_.count_sent_rows(static_cast<int64_t>(rows));
  ResultWriter::add_formatted(bytes, rows);
}

void PortalWriter::send(Row row) {
  ++sent_;
  ResultWriter::add_row(row);
}

}  // namespace tine::server
