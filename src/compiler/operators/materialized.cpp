#include "compiler/operators/materialized.hpp"

#include "runtime/tuple_store.hpp"

namespace tine::compiler {
namespace {

using runtime::TupleStore;

constexpr size_t kMostConsumerCopies = 8;
constexpr uint32_t kMostCopyingTranslations = 2;

}  // namespace

StoredTuples::StoredTuples(Producer& producer, Scope& scope, ir::Value state, uint32_t tuple_size)
    : producer_(&producer),
      state_(state),
      locals_(scope.builder().call<&TupleStore::locals>(state)),
      tuple_size_(tuple_size) {}

ir::Value StoredTuples::append(Scope& scope) const {
  ir::Builder& b = scope.builder();
  const ir::Value buffer = producer_->local(scope, locals_, sizeof(TupleStore::Local));
  return take_tuple(buffer, tuple_size_, [&] { b.call<&runtime::TupleBuffer::grow>(buffer); });
}

void StoredTuples::for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                            FunctionRef<void(Scope&, ir::Value)> body) const {
  producer_->for_each_morsel(scope, op, demand, state_, [&](Scope& inner, ir::Value morsel) {
    const ir::Value range =
        inner.builder().call<&TupleStore::range>(producer_->import(inner, state_), morsel);
    for_each_in_range(inner, range, tuple_size_, body);
  });
}

StoredTuples open_tuple_store(Producer& producer, Scope& scope, uint32_t tuple_size, bool shared) {
  const ir::Value state =
      producer.open<&runtime::open_state<TupleStore, uint32_t, bool>>(scope, tuple_size, shared);
  return {producer, scope, state, tuple_size};
}

Materialized::Materialized(Producer& producer, Scope& scope, const algebra::Columns& columns,
                           bool shared)
    : producer_(producer) {
  TupleLayout layout;
  for (const algebra::Column& column : columns) {
    columns_.push_back({static_cast<uint32_t>(fields_.size()), column});
    fields_.push_back(layout.add(column.type, true));
  }
  tuples_ = open_tuple_store(producer, scope, layout.size(), shared);
}

void Materialized::append(Scope& scope, std::span<const SqlValue> values) const {
  store_fields(scope, fields_, values, tuples_.append(scope));
}

void Materialized::append(Scope& scope, const algebra::Columns& columns) const {
  std::vector<SqlValue> values;
  for (const algebra::Column& column : columns) values.push_back(scope.column(column.id));
  append(scope, values);
}

void Materialized::seal(Scope& scope) const { scope.builder().call<&TupleStore::seal>(state()); }

void Materialized::scan(Scope& scope, const algebra::Operator& op, const Demand& demand,
                        std::span<const algebra::TableColumn> columns, Consumer consume) const {
  tuples_.for_each(scope, op, demand, [&](Scope& row, ir::Value tuple) {
    for (const auto& [position, column] : columns) {
      row.define_lazily(column.id,
                        [tuple, field = fields_[position]] { return load_field(field, tuple); });
    }
    consume(row);
  });
}

void Materialized::scan(Scope& scope, const algebra::Operator& op, const Demand& demand,
                        Consumer consume) const {
  scan(scope, op, demand, columns_, consume);
}

bool may_copy_consumer(Producer& producer, const algebra::Operator& op, size_t copies) {
  return copies <= kMostConsumerCopies && producer.translations(op) <= kMostCopyingTranslations;
}

void merge_sources(Producer& producer, Scope& scope, const algebra::Operator& op,
                   const Demand& demand, size_t count, FunctionRef<void(size_t, Consumer)> source,
                   Consumer consume) {
  if (may_copy_consumer(producer, op, count)) {
    for (size_t i = 0; i < count; ++i) source(i, consume);
    return;
  }
  const algebra::Columns columns = columns_of(op, demand.columns);
  const Materialized rows(producer, scope, columns, producer.forks_for(demand));
  for (size_t i = 0; i < count; ++i) source(i, [&](Scope& row) { rows.append(row, columns); });
  rows.seal(scope);
  rows.scan(scope, op, demand, consume);
  rows.close(scope);
}

}  // namespace tine::compiler
