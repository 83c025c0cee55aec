#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "parser/limits.hpp"
#include "parser/parser.hpp"
#include "parser/split.hpp"
#include "tests/base/error_of.hpp"

namespace tine::parser {
namespace {

using Texts = std::vector<std::string_view>;

Texts statements_of(std::string_view script) {
  Texts texts;
  for (const StatementText& statement : split_statements(script).statements) {
    EXPECT_EQ(script.substr(statement.offset, statement.text.size()), statement.text);
    texts.push_back(statement.text);
  }
  return texts;
}

std::string repeated(std::string_view text, int times) {
  std::string result;
  for (int i = 0; i < times; ++i) result += text;
  return result;
}

TEST(Split, IgnoresSemicolonsInQuotesAndComments) {
  EXPECT_EQ(statements_of("a ';''' ; b \";\" -- ;\n;; /* ; /* ; */ ; */ c $x$;$$;$x$; d E'\\';'"),
            (Texts{"a ';'''", "b \";\"", "c $x$;$$;$x$", "d E'\\';'"}));
}

TEST(Split, KeepsAProcedureWhole) {
  const std::string procedure = "create procedure p( // it's\n) { if (true) { return; } // }'\n }";
  EXPECT_EQ(statements_of("// first\n" + procedure + "; select 1 // 2"),
            (Texts{procedure, "select 1 // 2"}));
}

TEST(Split, KnowsWhetherMoreInputIsNeeded) {
  for (const char* text :
       {"", "select 1;", "select 1; -- end", "create procedure p() { return; };"}) {
    EXPECT_TRUE(split_statements(text).complete) << text;
  }
  for (const char* text : {"select 1", "select ';", "select (1;", "select 1; /* ;", "select $$;",
                           "create procedure p() { return;"}) {
    EXPECT_FALSE(split_statements(text).complete) << text;
  }
}

TEST(Parse, ErrorPositionsCountBytes) {
  const std::string text = "select 'äöü' from from";
  const Error error = error_of([&] { parse(text); });
  EXPECT_EQ(error.state, sqlstate::kSyntaxError);
  EXPECT_EQ(error.position, text.rfind("from"));
}

TEST(Parse, RefusesTextThatIsNotUtf8) {
  EXPECT_EQ(error_of([] { parse("select '\xff'"); }).state, sqlstate::kCharacterNotInRepertoire);
  EXPECT_EQ(error_of([] { parse(std::string_view("select 1\0; drop", 15)); }).state,
            sqlstate::kCharacterNotInRepertoire);
}

TEST(Parse, CallTakesBareValuesAndStandsUnderExplain) {
  const std::string text = "explain (verbose) call p(values (1), (2), (select 3), values (4), x)";
  const ParsedStatement parsed = parse(text);
  const pg::CallStmt* call = PG_AS(*parsed.node->explain_stmt->query, CALL_STMT, call_stmt);
  ASSERT_NE(call, nullptr);
  const pg::List arguments = PG_LIST(*call->funccall, args);
  ASSERT_EQ(arguments.size(), 4);
  EXPECT_EQ(arguments[0]->sub_link->subselect->select_stmt->n_values_lists, 2);
  EXPECT_EQ(pg::location(*arguments[3]), text.rfind('x'));
  EXPECT_EQ(error_of([] { parse("call p(1) from t"); }).state, sqlstate::kSyntaxError);
}

TEST(Parse, DeparsesExpressions) {
  EXPECT_EQ(deparse_expression(*parse_expression("(a+1)*2>b and c is null").node),
            "((a + 1) * 2) > b AND c IS NULL");
}

TEST(Parse, DeparsingKeepsParenthesesThatMatter) {
  for (const char* text : {"(a OR b)::int", "(a AND b) IS NULL", "(a + b) AT TIME ZONE 'UTC'",
                           "(a > 1) IN (true)", "(a || b) COLLATE \"C\"", "(a LIKE b) LIKE c"}) {
    EXPECT_EQ(deparse_expression(*parse_expression(text).node), text);
  }
}

TEST(Limits, RefuseWhatNests) {
  for (const std::string& text :
       {"select 1" + repeated("+1", 100'000), "select 1" + repeated("::int", 2000),
        "select " + repeated("not ", 2000) + "true", "select " + repeated("(", 2000) + "1",
        "select 1, 2" + repeated(" union select 1, 2", 2000),
        "select from t" + repeated(" join t on a and b", 2000),
        "select " + repeated("case when a then ", 2000),
        "select a" + repeated(" between 1 and 2 is null", 2000),
        "select " + repeated("(", 100) + "1" + repeated(repeated("+1", 100) + ")", 100)}) {
    EXPECT_EQ(error_of([&] { parse(text); }).state, sqlstate::kStatementTooComplex)
        << text.substr(0, 40);
  }
}

TEST(Limits, PassWhatIsFlat) {
  for (const std::string& text :
       {"select a in (1" + repeated(", -1", 10'000) + ")",
        "values (1)" + repeated(", (1+1)", 10'000),
        "select a = 1" + repeated(" or a = 1 and not b between 1 and 2", 10'000),
        "select case" + repeated(" when a = 1 then a + 1", 10'000) + " end"}) {
    EXPECT_NO_THROW(check_limits(text)) << text.substr(0, 40);
  }
}

}  // namespace
}  // namespace tine::parser
