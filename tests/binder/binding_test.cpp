#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "algebra/analysis.hpp"
#include "algebra/operators.hpp"
#include "algebra/traversal.hpp"
#include "tests/binder/schema.hpp"

namespace tine::binder::testing {
namespace {

class Binding : public ::testing::Test {
 protected:
  std::string parameters_of(std::string_view text) const {
    std::string names;
    for (const Type type : schema_.bind(text).parameters) {
      names.append(names.empty() ? "" : ", ").append(to_string(type));
    }
    return names;
  }

  /// Whether the condition's first comparison has a plain column on its left.
  bool keeps_column(const std::string& condition) const {
    bool is_plain = false;
    const algebra::Statement statement = schema_.bind("select from t where " + condition);
    for_each_operator(*statement.query.root, [&](const algebra::Operator& op) {
      if (const auto* filter = op.as<algebra::Filter>()) {
        is_plain = filter->conditions[0]->arguments[0]->kind == algebra::ExpressionKind::Column;
      }
    });
    return is_plain;
  }

  Schema schema_{R"(
    create table t (id int primary key, small smallint, n numeric(9,2), r real, s varchar(5),
                    c char(3), d date);
    create view v as select id, n from t;
    create procedure p(a bigint, table rows(x int, y varchar(3))) { return a as a; })"};
};

TEST_F(Binding, InfersParameterTypes) {
  EXPECT_EQ(parameters_of("select $1 from t where id = $2 and s = $3 and n > $4 limit $5"),
            "text, integer, text, numeric, bigint");
  EXPECT_EQ(parameters_of("insert into t (s, d, id) values ($1, $2, $3 + 1)"),
            "character varying, date, integer");
  EXPECT_EQ(parameters_of("select from t where id = any($1) and ($2 is null or d = $2)"),
            "integer[], date");
  EXPECT_EQ(parameters_of("call p($1, unnest($2, $3))"), "bigint, integer[], character varying[]");
  EXPECT_EQ(error_of([&] { schema_.bind("select $2"); }).state, sqlstate::kIndeterminateDatatype);
}

TEST_F(Binding, ComparesColumnsUncastWhereThatIsExact) {
  for (const char* condition :
       {"small = 7", "id < 7.0", "n = 7", "n <= 0.06 - 0.01", "n = '7.50'", "r = 0.5",
        "s = 'longer than five'", "c = 'a'", "d < date '2020-01-31' + interval '1' month",
        "small in (1, 2, 3)", "id = $1"}) {
    EXPECT_TRUE(keeps_column(condition)) << condition;
  }
  for (const char* condition : {"small = 70000", "id < 7.5", "n = 0.001", "r = 0.1",
                                "d < timestamp '2020-01-01 12:00'", "small in (1, 70000)"}) {
    EXPECT_FALSE(keeps_column(condition)) << condition;
  }
}

TEST_F(Binding, ErrorsPointAtTheirCause) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"select id, nothing from t", "nothing"},
      {"select 1 from t, missing", "missing"},
      {"select id + s from t", "+"},
      {"select 1 from t where d = 'soon'", "'soon'"},
      {"select n, count(*) from t", "n,"},
      {"insert into t (d) values (true)", "true"},
      {"call p(1, values (1, absent))", "absent"}};
  for (const auto& [text, cause] : cases) {
    const std::string_view statement = text;
    EXPECT_EQ(error_of([&] { schema_.bind(statement); }).position, text.find(cause)) << text;
  }
}

TEST_F(Binding, NamesWhatPrivilegesAreNeeded) {
  using Action = algebra::ObjectUse::Action;
  const auto actions = [&](std::string_view text) {
    std::vector<Action> found;
    for (const algebra::ObjectUse& use : schema_.bind(text).uses) found.push_back(use.action);
    return found;
  };
  EXPECT_EQ(actions("update t set n = 1"), std::vector{Action::Update});
  EXPECT_EQ(actions("update t set n = n + 1"), (std::vector{Action::Update, Action::Select}));
  EXPECT_EQ(actions("insert into t default values returning id"),
            (std::vector{Action::Insert, Action::Select}));
  const std::vector<algebra::ObjectUse> uses = schema_.bind("select from v").uses;
  ASSERT_EQ(uses.size(), 2);
  EXPECT_EQ(uses[1].through_view, uses[0].object);
}

TEST_F(Binding, ReportsTheColumnsThatATextNames) {
  const catalog::View view = schema_.define_view("select s from t join v using (id)");
  ASSERT_EQ(view.query.sources.size(), 2);
  EXPECT_EQ(view.query.sources[0].used, (std::vector<uint32_t>{0, 4}));
  EXPECT_EQ(view.query.sources[1].used, std::vector<uint32_t>{0});
  EXPECT_EQ(view.dependencies, (std::vector{view.query.sources[0].id, view.query.sources[1].id}));
}

TEST_F(Binding, PlansDefineAllThatTheyUse) {
  for (const char* text :
       {"select s, grouping(s, d), sum(n), (select max(t.id) + u.id from t u) from t group by cube "
        "(s, d)",
        "select distinct on (s) s, var_pop(r) over (partition by c order by d) from t order by s, "
        "d",
        "select generate_series(1, id), unnest(array[1, 2]), case id when 0 then 1 end from t",
        "select * from t full join v using (id), lateral (select t.n + v.n) x",
        "with recursive r(n) as (select 1 union select n + 1 from r) select * from r except all "
        "table r",
        "with gone as (delete from t returning id) update t set n = id from (table gone) g(x) "
        "returning x"}) {
    const algebra::Statement statement = schema_.bind(text);
    EXPECT_TRUE(free_columns(*statement.query.root).empty()) << text;
    EXPECT_TRUE(algebra::ColumnSet(statement.query.output)
                    .is_subset_of(produced_set(*statement.query.root)))
        << text;
  }
}

}  // namespace
}  // namespace tine::binder::testing
