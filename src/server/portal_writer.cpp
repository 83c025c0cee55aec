#include "server/portal_writer.hpp"

#include "server/backend.hpp"
#include "server/portal.hpp"

namespace tine::server {

PortalWriter::PortalWriter(Wire& wire, engine::Session& session, engine::Cursor& cursor,
                           uint32_t row_limit)
    : ResultWriter(wire, session),
      cursor_(cursor),
      described_(cursor.signature().columns),
      formats_(Portal::formats_of(cursor)),
      limit_(row_limit > 0 ? row_limit : INT64_MAX) {}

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
  cursor_.count_sent_row();
  send(row);
}

void PortalWriter::send(Row row) {
  ++sent_;
  send_row(described_, formats_, row);
}

}  // namespace tine::server
