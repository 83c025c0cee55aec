#include <gtest/gtest.h>

#include <set>
#include <string>

#include "engine/database.hpp"
#include "engine/session.hpp"

namespace tine::ddl {
namespace {

constexpr std::string_view kTables = R"(
  create schema elsewhere;
  create table pet (id int primary key, name text, owner text, spare int);
  create table visit (id int, fee int, owner text);
  insert into pet values (1, 'Rex', 'Ann', 0), (2, 'Tom', 'Bob', 0), (3, 'Kit', 'Ann', 0);
  insert into visit values (1, 10, 'Ann'), (1, 20, 'Bob'), (2, 5, 'Bob');)";

constexpr std::string_view kQueries[] = {
    "select owner from pet",
    "select * from visit",
    "select pet.owner, public.pet.name from pet order by owner, 2",
    "select p.*, fee from (select id, owner from pet) p join visit v on v.id = p.id",
    "select name, fee, owner from pet join visit using (id, owner)",
    "select * from (select id, owner from pet) p natural join visit",
    "select name, fee from pet, visit where pet.id = visit.id and fee > 5",
    "select owner::text, count(*) from pet group by owner order by owner",
    "select id, name, (select sum(fee) from visit where visit.id = pet.id) from pet group by id",
    "select a, c from pet p(a, b, c)",
    "select j.name, j.fee from (pet join visit using (id)) j",
    "with animal as (select 'x' as owner) select pet.owner, animal.owner as other from pet, animal",
    "select owner from pet union select owner from visit order by owner",
    "select distinct on (owner) owner, name from pet order by owner, name",
    "select owner, rank() over (partition by owner order by id) from pet",
    "select name from pet where exists (select from visit where fee > 5 and name = 'Rex')",
    "select row(visit.*) = row(1, 10, 'Ann') as first from visit",
    "select 'pet'::regclass::oid <> 0 as found, timestamptz '2024-01-01' = '2024-01-01+00' as utc",
};

constexpr std::string_view kChanges[] = {
    "select",
    "alter table pet rename owner to keeper",
    "alter table pet rename to animal",
    "alter table pet rename name to fee",
    "alter table pet set schema elsewhere",
    "alter table pet drop spare",
    "alter table pet add fee int",
    "alter table visit add name text",
    "alter table pet rename id to x; alter table pet rename name to id",
    "alter table visit rename to old_visit; create table visit (fee int)",
    "set search_path = elsewhere; set timezone = 'Asia/Tokyo'",
    "create temporary table pet (owner int)",
};

class ViewDefinition : public testing::Test {
 protected:
  ViewDefinition() { session_.query(kTables); }

  std::string definition() {
    return session_.query("select pg_get_viewdef('public.v')").text(0, 0);
  }

  /// The names and the sorted rows.
  std::string contents(const std::string& view) {
    const execution::CollectedResult result = session_.query("select r from " + view + " r");
    std::multiset<std::string> rows;
    for (size_t row = 0; row < result.rows.size(); ++row) rows.insert(result.text(row, 0));
    std::string all;
    for (const NamedType& column : session_.query("table " + view).columns)
      all += column.name + ' ';
    for (const std::string& row : rows) all += row;
    return all;
  }

  engine::Database database_;
  engine::Session session_{database_};
};

TEST_F(ViewDefinition, RecreatesTheViewAfterAnyChange) {
  for (const std::string_view query : kQueries) {
    session_.query(fmt::format("create view v as {}", query));
    const std::string expected = contents("public.v");
    for (const std::string_view change : kChanges) {
      session_.query(fmt::format("begin; {}", change));
      const std::string printed = definition();
      SCOPED_TRACE(fmt::format("{}; {}; printed as{}", query, change, printed));
      EXPECT_EQ(contents("public.v"), expected);
      EXPECT_NO_THROW({
        session_.query("create temporary view again as" + printed);
        EXPECT_EQ(contents("again"), expected);
      });
      session_.query("rollback");
    }
    session_.query("drop view v");
  }
}

TEST_F(ViewDefinition, IsAsWrittenUntilANameChanges) {
  session_.query("create view v as select owner,  name from pet where id > 1 order by owner");
  EXPECT_EQ(definition(), " select owner,  name from pet where id > 1 order by owner;");
  session_.query("alter table pet rename owner to keeper; alter table pet rename to animal");
  EXPECT_EQ(definition(), " SELECT keeper AS owner, name FROM animal WHERE id > 1 ORDER BY owner;");
  session_.query("alter view v rename owner to person");
  EXPECT_EQ(definition(),
            " SELECT keeper AS person, name FROM animal WHERE id > 1 ORDER BY person;");
}

TEST_F(ViewDefinition, SpellsOutAStar) {
  session_.query("create view v(a) as select * from visit; alter table visit add later int");
  EXPECT_EQ(definition(), " SELECT id AS a, fee, owner FROM visit;");
}

}  // namespace
}  // namespace tine::ddl
