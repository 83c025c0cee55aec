#include "catalog/catalog_store.hpp"

#include <gtest/gtest.h>

#include <thread>
#include <vector>

#include "tests/catalog/objects.hpp"

namespace tine::catalog {
namespace {

class TwoTransactions : public testing::Test {
 protected:
  TwoTransactions() {
    first.put(make_keyed_table(20000, "t"));
    first.commit();
    second.refresh();
  }

  static bool sees(const CatalogTransaction& transaction, const std::string& name) {
    return transaction.catalog()->find_relation({"", name}, {}) != nullptr;
  }

  static std::shared_ptr<Table> make_referrer() {
    auto table = make_keyed_table(20010, "child");
    table->foreign_keys = {{20013, "child_fkey", {0}, 20000, {0}, 20001}};
    return table;
  }

  CatalogStore store;
  CatalogTransaction first{store};
  CatalogTransaction second{store};
};

TEST_F(TwoTransactions, KeepTheirChangesApartUntilTheyCommit) {
  first.put(make_object<View>(20010, "a"));
  second.put(make_object<View>(20020, "b"));
  EXPECT_NE(first.catalog()->version(), second.catalog()->version());
  EXPECT_FALSE(second.refresh());
  first.commit();
  EXPECT_FALSE(sees(second, "a"));
  EXPECT_TRUE(second.refresh());
  EXPECT_TRUE(sees(second, "a") && sees(second, "b"));
  second.rollback();
  EXPECT_EQ(second.catalog(), store.latest());
}

TEST_F(TwoTransactions, RollBackToAMarkAcrossARefresh) {
  first.put(make_object<View>(20010, "kept"));
  const size_t mark = first.mark();
  first.drop(20000);
  EXPECT_FALSE(sees(first, "t_pkey"));
  second.put(make_object<View>(20020, "other"));
  second.commit();
  first.refresh();
  first.rollback_to(mark);
  EXPECT_TRUE(sees(first, "kept") && sees(first, "t_pkey") && sees(first, "other"));
}

TEST_F(TwoTransactions, CannotTakeOneName) {
  first.put(make_keyed_table(20010, "u"));
  second.put(make_object<View>(20020, "u_pkey"));
  first.commit();
  const uint64_t version = store.version();
  EXPECT_EQ(state_of([&] { second.commit([] { FAIL() << "reached the log"; }); }), "42P07");
  EXPECT_EQ(store.version(), version);
}

TEST_F(TwoTransactions, CannotBothChangeAnObject) {
  first.put(make_keyed_table(20000, "u"));
  second.drop(20000);
  first.commit();
  EXPECT_EQ(state_of([&] { second.commit(); }), "40001");
}

TEST_F(TwoTransactions, CannotDependOnWhatHasBeenDropped) {
  first.drop(20000);
  second.put(make_referrer());
  first.commit();
  second.try_refresh();
  EXPECT_TRUE(sees(second, "t"));
  EXPECT_EQ(state_of([&] { second.refresh(); }), "40001");
  EXPECT_EQ(state_of([&] { second.commit(); }), "40001");
}

TEST_F(TwoTransactions, MayRefreshHalfwayThroughACascade) {
  first.put(make_referrer());
  first.commit();
  first.drop(20000);
  second.put(make_object<View>(20020, "unrelated"));
  second.commit();
  EXPECT_TRUE(first.refresh());
  first.drop(20010);
  EXPECT_EQ(state_of([&] { first.commit(); }), "ok");
}

TEST_F(TwoTransactions, CannotDropWhatHasGainedADependent) {
  first.drop(20000);
  second.put(make_referrer());
  second.commit();
  EXPECT_EQ(state_of([&] { first.refresh(); }), "40001");
  EXPECT_EQ(state_of([&] { first.commit(); }), "40001");
  const CatalogPtr latest = store.latest();
  const std::vector<Reference> references = latest->references_to(*latest->find<Table>(20000));
  ASSERT_EQ(references.size(), 1U);
  EXPECT_EQ(references[0].table, latest->table_of_constraint(20013));
}

TEST(CatalogStore, LosesNoneOfManyConcurrentCommits) {
  CatalogStore store;
  {
    std::vector<std::jthread> threads;
    threads.reserve(4);
    for (int thread = 0; thread < 4; ++thread) {
      threads.emplace_back([&] {
        CatalogTransaction transaction(store);
        for (int i = 0; i < 200; ++i) {
          const ObjectId id = store.new_id();
          transaction.put(make_object<View>(id, "v" + std::to_string(id)));
          transaction.commit();
        }
      });
    }
  }
  EXPECT_EQ(store.latest()->all<View>().size(), 800U);
}

TEST(Catalog, SearchesTemporarySchemaThenSystemThenPath) {
  Catalog catalog;
  const auto temporary = make_object<Schema>(20000, "pg_temp_1", kNoObject);
  temporary->temporary = true;
  catalog.apply({nullptr, temporary});
  SearchPath path = SearchPath::parse("\"$user\", PUBLIC", "nobody");
  path.temporary_schema = "pg_temp_1";
  ObjectId id = 20001;
  for (const ObjectId schema : {kPublicSchema, kSystemSchema, temporary->id}) {
    catalog.apply({nullptr, make_object<View>(id++, "v", schema)});
    EXPECT_EQ(catalog.relation({"", "v"}, path).schema, schema);
  }
  EXPECT_EQ(catalog.find_relation({"pg_temp_1", "v"}, SearchPath()), nullptr);
}

TEST(Sequence, NeverHandsOutAValueBeyondWhatItLogged) {
  Sequence sequence;
  sequence.increment = 3;
  int64_t logged = 0;
  int records = 0;
  const auto log = [&](const Sequence&, SequencePosition position) {
    logged = position.value;
    ++records;
  };
  for (int64_t i = 0; i < 1000; ++i) {
    ASSERT_EQ(sequence.next(log), 1 + 3 * i);
    ASSERT_GE(logged, 1 + 3 * i);
  }
  EXPECT_LT(records, 10);
}

TEST(Sequence, HandsOutNothingIfItCannotLog) {
  const Sequence sequence;
  const auto full = [](const Sequence&, SequencePosition) {
    throw Error(sqlstate::kDiskFull, "full");
  };
  EXPECT_EQ(state_of([&] { sequence.next(full); }), "53100");
  EXPECT_EQ(state_of([&] { sequence.next(full); }), "53100");
  EXPECT_FALSE(sequence.position().used);
}

}  // namespace
}  // namespace tine::catalog
