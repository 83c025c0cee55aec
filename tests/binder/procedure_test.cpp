#include <gtest/gtest.h>

#include <string>

#include "tests/binder/schema.hpp"

namespace tine::binder::testing {
namespace {

class Procedures : public ::testing::Test {
 protected:
  BoundProcedure bind(const std::string& body) const {
    return bind_procedure("create procedure p(id int, table given(k int)) {\n" + body + "\n}",
                          schema_.options());
  }
  Error error_in(const std::string& body) const {
    return error_of([&] { bind(body); });
  }
  std::string result_of(const std::string& body) const {
    std::string text;
    for (const NamedType& column : bind(body).statement.result) {
      text.append(text.empty() ? "" : ", ").append(column.name + ' ' + to_string(column.type));
    }
    return text;
  }

  Schema schema_{"create table t (id int primary key, n numeric(9,2), s varchar(5))"};
};

TEST_F(Procedures, ErrorsHaveLineAndColumn) {
  EXPECT_EQ(error_in("var a = 1;\n  a = 'é' || b;").context, "line 3, column 14");
  EXPECT_EQ(error_in("// select\nselect n // note\n from from;").context, "line 4, column 7");
  EXPECT_EQ(error_in("if (id > 0) { break; }").context, "line 2, column 15");
  EXPECT_EQ(error_in("var x nothing;").context, "line 2, column 7");
  EXPECT_EQ(error_in("return id").context, "line 3, column 1");
}

TEST_F(Procedures, WarnWhereAVariableHidesAColumn) {
  EXPECT_TRUE(bind("select n from t where t.id = id;").warnings.empty());
  const BoundProcedure bound = bind("delete from t where id = id + 1;");
  ASSERT_EQ(bound.warnings.size(), 2);
  EXPECT_EQ(bound.warnings[0].context, "line 2, column 21");
}

TEST_F(Procedures, VariablesEndWithTheirBlock) {
  EXPECT_EQ(error_in("{ var a = 1; } return a;").state, sqlstate::kUndefinedColumn);
  EXPECT_EQ(error_in("select k from given { } return k;").state, sqlstate::kUndefinedColumn);
  EXPECT_EQ(error_in("var a = 1; var a = 2;").state, sqlstate::kDuplicateObject);
  EXPECT_EQ(result_of("var a = 1; { var a = 'x'; } return a;"), "a integer");
}

TEST_F(Procedures, AnInferredTypeWidensOnlyIfItMust) {
  EXPECT_EQ(result_of("select n, s from t; return n, s;"),
            "n numeric(9,2), s character varying(5)");
  EXPECT_EQ(result_of("var total = 0.0; select n from t { total = total + n; } return total;"),
            "total numeric");
}

TEST_F(Procedures, AllReturnsGiveTheSameColumns) {
  EXPECT_EQ(result_of("if (id = 0) return null as a, 1 as b; return 5 as a, 3000000000;"),
            "a integer, b bigint");
  EXPECT_EQ(error_in("if (id = 0) return 1 as a; return 1 as a, 2 as b;").state,
            sqlstate::kInvalidFunctionDefinition);
  EXPECT_EQ(error_in("if (id = 0) return 1 as a; return 1 as b;").state,
            sqlstate::kInvalidFunctionDefinition);
  EXPECT_EQ(error_in("if (id = 0) return 1 as a; return true as a;").state,
            sqlstate::kDatatypeMismatch);
}

TEST_F(Procedures, ElseBindsToTheNearestSelectButNotWithinCase) {
  const BoundProcedure bound =
      bind("if (id > 0) select case when n > 0 then 1 else 2 end as a from t else raise 'none';");
  const algebra::Step& test = bound.statement.procedure->steps.at(0);
  EXPECT_TRUE(test.otherwise.empty());
  EXPECT_EQ(test.body.at(0).otherwise.at(0).kind, algebra::Step::Kind::Raise);
}

TEST_F(Procedures, TheBodyMayBeQuoted) {
  const auto bound = bind_procedure(
      "create procedure q(a int) language hyperscript as $x$ select 1 as b; call q(a - 1); // "
      "it's\n return a; "
      "$x$;",
      schema_.options());
  EXPECT_EQ(bound.statement.procedure->steps.size(), 3);
  EXPECT_EQ(error_of([&] {
              bind_procedure("create procedure q() language sql as $$ $$", schema_.options());
            }).state,
            sqlstate::kFeatureNotSupported);
}

}  // namespace
}  // namespace tine::binder::testing
