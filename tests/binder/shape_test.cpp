#include "parser/shape.hpp"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/binder/schema.hpp"
#include "types/text_form.hpp"

namespace tine::binder::testing {
namespace {

class Shapes : public ::testing::Test {
 protected:
  algebra::Statement bind_lifting(std::string_view text) const {
    BindOptions options = schema_.options();
    options.lift_literals = true;
    return binder::bind(parser::parse(text), options);
  }

  /// Whether a cache would run the plan of `planned` for `other`.
  bool serves(std::string_view planned, std::string_view other) const {
    const algebra::Statement statement = bind_lifting(planned);
    const auto identity = [&](std::string_view text) {
      parser::Shape shape;
      shape.assign(text);
      std::string fixed;
      if (shape.literals().size() >= statement.lifted.size())
        shape.fixed_literals(statement.lifted, fixed);
      return shape.key() + fixed;
    };
    return identity(planned) == identity(other);
  }

  std::vector<std::string> values(std::string_view planned, std::string_view other) const {
    parser::Shape shape;
    shape.assign(other);
    Scratch scratch;
    std::vector<std::string> texts;
    for (const algebra::LiftedLiteral& literal : bind_lifting(planned).lifted) {
      texts.push_back(to_text(literal.type, shape.value_of(literal, scratch, {})));
    }
    return texts;
  }

  Schema schema_{"create table t (id int primary key, n numeric(9,2), s varchar(5), d date)"};
};

TEST_F(Shapes, OnePlanServesAllValues) {
  EXPECT_TRUE(serves("select n from t where id = 1", "SELECT n  FROM t /* x */ where id=70000"));
  EXPECT_TRUE(serves("update t set n = n + -1.25 where s = 'a'",
                     "update t set n = n + -300.00 where s = 'it''s'"));
  EXPECT_TRUE(serves("insert into t values (1, 2.5, 'a', '2020-01-01')",
                     "insert into t values (2, 10.5, 'bb', '2021-02-03')"));
}

TEST_F(Shapes, LiteralsThatMatterStayFixed) {
  EXPECT_FALSE(serves("select id, n from t order by 1", "select id, n from t order by 2"));
  EXPECT_FALSE(serves("select n::numeric(5,1) from t", "select n::numeric(5,2) from t"));
  EXPECT_FALSE(
      serves("select id + 1 from t group by id + 1", "select id + 2 from t group by id + 1"));
  EXPECT_FALSE(serves("select id from t where s like 'a%'", "select id from t where s like '%a'"));
  EXPECT_FALSE(serves("select id from t limit 1", "select id from t limit 2"));
  EXPECT_FALSE(
      serves("select extract('day' from d) from t", "select extract('year' from d) from t"));
  EXPECT_FALSE(serves("select 1 from t where id = -0", "select 1 from t where id = -1"));
  EXPECT_FALSE(serves("select - -1", "select - -2"));
}

TEST_F(Shapes, TypesArePartOfTheKey) {
  EXPECT_FALSE(serves("select 1", "select 3000000000"));
  EXPECT_FALSE(serves("select 1.5", "select 1.55"));
  EXPECT_FALSE(serves("select 1", "select '1'"));
  EXPECT_FALSE(serves("select \"id\" from t", "select \"ID\" from t"));
}

TEST_F(Shapes, ValuesComeFromTheNewText) {
  EXPECT_EQ(values("insert into t values (-1, -2.5, 'a', '2020-01-01')",
                   "insert into t values (-7, -0.5, 'it''s', '1999-12-31')"),
            (std::vector<std::string>{"-7", "-0.5", "it's", "1999-12-31"}));
  EXPECT_EQ(error_of([&] {
              values("select 1 from t where d = '2020-01-01'", "select 1 from t where d = 'x'");
            }).state,
            sqlstate::kInvalidDatetimeFormat);
}

TEST_F(Shapes, LiftedLiteralsFollowTheParameters) {
  const algebra::Statement statement = bind_lifting("select n from t where id > 5 and s = $1");
  EXPECT_EQ(statement.parameters, std::vector<Type>{TypeId::Text});
  EXPECT_EQ(statement.lifted.size(), 1);
}

}  // namespace
}  // namespace tine::binder::testing
