#include "catalog/catalog_store.hpp"

#include <limits>
#include <utility>

#include "base/error.hpp"
#include "catalog/physical.hpp"
#include "memory/fork_gate.hpp"

namespace tine::catalog {
namespace {

void check_not_required(const Catalog& result, const Object& object, const Catalog* original) {
  if (result.find(object.id)) return;
  for (const Object* dependent : result.dependents(object.id)) {
    if (original && original->find(dependent->id)) continue;
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access: {} \"{}\" has come to depend on {} \"{}\"",
                to_string(dependent->kind), dependent->name, to_string(object.kind), object.name);
  }
}

/// Finds the races that Catalog::apply() cannot. `result` has the change on top of a newer version
/// than `original`, whose own loose ends pass: its statement may be halfway through a cascade.
void check_requirements(const Catalog& result, const Change& change,
                        const Catalog* original = nullptr) {
  if (change.before) {
    check_not_required(result, *change.before, original);
    if (const auto* table = change.before->as<Table>()) {
      for (const Index& index : table->indexes) check_not_required(result, index, original);
    }
  }
  const Object* object = result.find(change.object().id);
  if (object == nullptr) return;
  for (const ObjectId required : requirements(*object)) {
    if (result.find(required) || (original && !original->find(required))) continue;
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access: what {} \"{}\" depends on has been dropped",
                to_string(object->kind), object->name);
  }
}

CatalogPtr with_change(const Catalog& catalog, const Change& change) {
  auto next = std::make_shared<Catalog>(catalog);
  next->apply(change);
  return next;
}

}  // namespace

CatalogStore::CatalogStore() : latest_(std::make_shared<Catalog>()), version_(latest_->version()) {}

CatalogPtr CatalogStore::latest() const {
  const std::lock_guard lock(latest_mutex_);
  return latest_;
}

ObjectId CatalogStore::new_id() {
  ObjectId id = next_id_.load();
  do {
    if (id == std::numeric_limits<ObjectId>::max())
      throw Error(sqlstate::kProgramLimitExceeded, "all object ids have been used");
  } while (!next_id_.compare_exchange_weak(id, id + 1));
  return id;
}

void CatalogStore::reserve_id(ObjectId id) {
  ObjectId next = next_id_.load();
  while (next <= id && !next_id_.compare_exchange_weak(next, id + 1)) {
  }
}

CatalogStore::Publication CatalogStore::commit(std::span<const Change> changes,
                                               FunctionRef<void()> before_publishing) {
  const std::lock_guard commit_lock(commit_mutex_);
  const CatalogPtr previous = latest();
  auto next = std::make_shared<Catalog>(*previous);
  for (const Change& change : changes) next->apply(change);
  for (const Change& change : changes) check_requirements(*next, change);
  before_publishing();
  std::unique_lock hold(latest_mutex_);
  latest_ = std::move(next);
  version_.store(latest_->version(), std::memory_order_release);
  return {latest_, std::move(hold)};
}

void CatalogStore::commit(std::span<const Change> changes) {
  commit(changes, [] {});
}

void CatalogStore::revert_to(const Catalog& earlier) {
  const ForkGate::Pass pass;
  const std::scoped_lock lock(commit_mutex_, latest_mutex_);
  if (earlier.version() >= reverted_to_) return;
  reverted_to_ = earlier.version();
  latest_ = std::make_shared<Catalog>(earlier);
  version_.store(latest_->version(), std::memory_order_release);
}

CatalogTransaction::CatalogTransaction(CatalogStore& store)
    : store_(store), base_(store.latest()), catalog_(base_) {}

void CatalogTransaction::rebase() {
  CatalogPtr base = store_.latest();
  CatalogPtr catalog = base;
  std::vector<CatalogPtr> earlier;
  for (const Change& change : changes_) {
    earlier.push_back(catalog);
    catalog = with_change(*catalog, change);
    const size_t next = earlier.size();
    check_requirements(*catalog, change,
                       (next < earlier_.size() ? earlier_[next] : catalog_).get());
  }
  base_ = std::move(base);
  catalog_ = std::move(catalog);
  earlier_ = std::move(earlier);
}

bool CatalogTransaction::try_rebase() {
  try {
    rebase();
    return true;
  } catch (const Error&) {
    return false;
  }
}

void CatalogTransaction::add(Change change) {
  CatalogPtr next = with_change(*catalog_, change);
  changes_.push_back(std::move(change));
  earlier_.push_back(std::exchange(catalog_, std::move(next)));
  ++edit_count_;
}

void CatalogTransaction::put(ObjectPtr object) {
  ObjectPtr before = catalog_->share(object->id);
  add({std::move(before), std::move(object)});
}

void CatalogTransaction::drop(ObjectId id) {
  if (ObjectPtr before = catalog_->share(id)) add({std::move(before), nullptr});
}

void CatalogTransaction::rollback_to(size_t mark) {
  if (mark >= changes_.size()) return;
  catalog_ = earlier_[mark];
  earlier_.resize(mark);
  changes_.resize(mark);
}

CatalogStore::Publication CatalogTransaction::commit(FunctionRef<void()> before_publishing) {
  if (changes_.empty()) {
    before_publishing();
    return {};
  }
  CatalogStore::Publication published = store_.commit(changes_, before_publishing);
  for (const Change& change : changes_) release_dropped_storage(change);
  changes_.clear();
  earlier_.clear();
  catalog_ = base_ = published.catalog;
  return published;
}

void CatalogTransaction::commit() {
  commit([] {});
}

}  // namespace tine::catalog
