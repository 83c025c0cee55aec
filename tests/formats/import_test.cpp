#include "formats/encoding.hpp"
#include "formats/saved/script_lines.hpp"
#include "tests/formats/importing.hpp"

namespace tine::formats {
namespace {

std::string in_encoding(std::string_view text, std::string_view encoding) {
  return std::string(Transcoder(kUtf8, encoding).convert(text, true));
}

TEST(Import, FilesAsPeopleSaveThemGiveTheSameTable) {
  const std::string clean =
      "code,name,unit_price,sold\n007,Café,1234.50,2025-01-31\n010,,2.25,2025-04-03\n";
  const std::string expected =
      "code text;name text;unit_price numeric(18,2);sold date;\n"
      "007\tCafé\t1234.50\t2025-01-31\n010\t\\N\t2.25\t2025-04-03\n";
  const std::string files[] = {
      clean,
      "\xEF\xBB\xBF" + clean + "\x1A",
      "```csv\n" + clean + "```\n",
      clean + "Total,,1236.75,\n",
      R"("code","name","unit_price","sold"
"007","Café","1234.50","2025-01-31"
"010","","2.25","2025-04-03")",
      in_encoding(clean, "UTF-16"),
      in_encoding(clean, "UTF-16BE"),
      in_encoding(clean, "CP1252"),
      "Code;Name;Unit Price (€);Sold\r\n007;Café;1.234,50;31.01.2025\r\n010;;2,25;03.04.2025\r\n",
      "sep=|\rCODE|NAME|UNIT PRICE|SOLD\r007|Café|1 234.50|31/1/25\r010||2.25|3/4/25",
      ("Sales, by day\n\ncode\tname\tunit_price\tsold\n"
       "007\tCafé\t1234.50\t1/31/2025\n\n010\t\t2.25\t4/3/2025\n"),
      ("Sales,,,,\n,,,,\ncode, name, unit_price, sold,\n=\"007\", Café "
       ",\"1,234.50\",31-Jan-25,\n010,,2.25,\"April 3, 2025\",\n,,,,\n"),
  };
  for (const std::string& file : files) EXPECT_EQ(imported(file), expected) << file;
}

TEST(Import, InfersTheNarrowestTypeThatHoldsEveryCell) {
  EXPECT_EQ(imported("a,b,c,d,e,f,g,h\n1,1,1.5,TRUE,9:30,2025-01-01,2025-01-01T10:00Z,1\n"
                     "N/A,12345678901,2e-3,false,1:00 PM,2025-01-01 10:00,2025-01-02,x\n"),
            "a integer;b bigint;c double precision;d boolean;e time without time zone;"
            "f timestamp without time zone;g timestamp with time zone;h text;\n"
            "1\t1\t1.5\ttrue\t09:30:00\t2025-01-01\t2025-01-01 10:00Z\t1\n"
            "\\N\t12345678901\t2e-3\tfalse\t13:00:00\t2025-01-01 10:00\t2025-01-02\tx\n");
  EXPECT_EQ(imported("net\n(1.50)\n2.25-\n"), "net numeric(18,2);\n-1.50\n-2.25\n");
  EXPECT_TRUE(
      holds(findings_of("id,net\n1,soon\n2,2\n"), "net is text because of \"soon\" on line 2"));
  EXPECT_EQ(imported("1,a\n2,b\n"), "column1 integer;column2 text;\n1\ta\n2\tb\n");
  EXPECT_EQ(imported("price\n1,5\n2,25\n"), "price numeric(18,2);\n1.5\n2.25\n");
  EXPECT_EQ(imported("release\n1.1\n1.10\n"), "release numeric;\n1.1\n1.10\n");
  EXPECT_EQ(imported("a,a\n5\" disk,\"\"\n"), "a text;a_2 unknown;\n5\" disk\t\n");
}

TEST(Import, AnAmbiguityNamesTheFlagThatSettlesIt) {
  EXPECT_EQ(imported("id,day\n1,03/04/2025\n"),
            "ambiguous date: either the day or the month may come first [line 2, column day: "
            "\"03/04/2025\"] "
            "Say which with --date-order dmy or --date-order mdy.");
  EXPECT_EQ(imported("day\n03/04/2025\n", {.date_order = Reading::MonthFirst}),
            "day date;\n2025-03-04\n");
  EXPECT_NE(imported("a;b\n1.234;x\n").find("--decimal-mark"), std::string::npos);
  EXPECT_EQ(imported("a;b\n1.234;0,5\n"), "a integer;b numeric(18,1);\n1234\t0.5\n");
  EXPECT_NE(imported("name\nCaf\xE9\nCafé\n").find("--encoding"), std::string::npos);
  EXPECT_NE(imported(in_encoding("город\nМосква\n", "CP1251")).find("--encoding"),
            std::string::npos);
}

TEST(Import, AppendsByNameAndNeverRounds) {
  const std::vector<NamedType> table = {
      {"id", TypeId::Integer}, {"UnitPrice", Type::decimal(6, 2)}, {"day", TypeId::Date}};
  EXPECT_EQ(imported("Unit Price;ID\n1,5;7,0\n", {}, table),
            "UnitPrice numeric(6,2);id integer;\n1.5\t7\n");
  EXPECT_EQ(imported("unit_price\n1.5\n1.0005\n", {}, table),
            "the value has more decimals than numeric(6,2) keeps [line 3, column UnitPrice: "
            "\"1.0005\"] ");
  EXPECT_EQ(imported("day\n13/04/2025\n04/13/2025\n", {}, table),
            "the value does not fit a column of dates with the day first [line 3, column day: "
            "\"04/13/2025\"] ");
  EXPECT_TRUE(
      imported("id,cost\n1,2\n", {}, table).starts_with("the table has no column for \"cost\""));
}

TEST(Import, MalformedFilesAreRefused) {
  EXPECT_TRUE(imported("\n\n").starts_with("the file has no rows"));
  EXPECT_TRUE(
      imported("a,b\n1,2\n3,4\n5,6,7\n").starts_with("the row has more than 2 fields [line 4"));
  EXPECT_TRUE(
      imported("a,b\n1,2\n3,\"x\n").starts_with("a quote that opens on line 3 is never closed"));
}

TEST(Import, GroupedDigitsAreNumbersOnlyIfTheyLookLikeAmounts) {
  EXPECT_EQ(imported("host;address;load\nweb;192.168.100.200;0,5\ndb;10.200.100.101;1,5\n"),
            "host text;address text;load "
            "numeric(18,1);\nweb\t192.168.100.200\t0.5\ndb\t10.200.100.101\t1.5\n");
  for (const std::string codes : {"555.123.456\n555.987.654\n", "612 345 678\n698765432\n",
                                  "12.345.678\n9.876.543\n", "1 234,567.890\n"})
    EXPECT_EQ(imported("code\n" + codes, {.delimiter = ';'}), "code text;\n" + codes);
  EXPECT_EQ(imported("ids\n\"101,102,103\"\n\"201,202,203\"\n"),
            "ids text;\n101,102,103\n201,202,203\n");
  EXPECT_EQ(imported("ids,price\n\"7,2\",1.5\n"), "ids text;price numeric(18,1);\n7,2\t1.5\n");
  EXPECT_EQ(imported("a,b\n\"1,2\",\"101,102,103\"\n3,104\n"),
            "a text;b text;\n1,2\t101,102,103\n3\t104\n");
  EXPECT_TRUE(holds(findings_of("n\n12.345.678\n"), "--decimal-mark makes it a number"));
  EXPECT_EQ(imported("n\n12.345.678\n", {.decimal_mark = Reading::DecimalComma}),
            "n integer;\n12345678\n");
  EXPECT_EQ(imported("n;m\n12.345.678;1 234\n950;12 345\n"),
            "n integer;m integer;\n12345678\t1234\n950\t12345\n");
  EXPECT_EQ(imported("n\n\"1,234,567\"\n"), "n integer;\n1234567\n");
  EXPECT_EQ(imported("n\n12345678901234567\n1.5e3\n"), "n text;\n12345678901234567\n1.5e3\n");
}

TEST(Import, TwoDigitYearsFollowAnAnnouncedRule) {
  const std::string file = "born,hired\n3/25/58,25-Mar-58\n7/14/88,14 Jul 88\n";
  EXPECT_EQ(imported(file),
            "born date;hired date;\n2058-03-25\t2058-03-25\n1988-07-14\t1988-07-14\n");
  EXPECT_TRUE(holds(findings_of(file),
                    "hired has two-digit years, read as 1970 to 2069, so \"25-Mar-58\" is "
                    "2058-03-25; --earliest-year"));
  EXPECT_EQ(imported(file, {.dates = {.earliest_year = 1930}}),
            "born date;hired date;\n1958-03-25\t1958-03-25\n1988-07-14\t1988-07-14\n");
  EXPECT_FALSE(holds(findings_of("born\n3/25/1958\n"), "two-digit"));

  EXPECT_TRUE(holds(imported("day\n24-03-15\n"), "--date-order ymd"));
  EXPECT_EQ(
      imported("day\n24-03-15\n", {.date_order = Reading::DayFirst, .dates = {1970, true, true}}),
      "day date;\n2024-03-15\n");
  EXPECT_EQ(imported("release\n10.11.12\n1.2.24\n"), "release text;\n10.11.12\n1.2.24\n");
  EXPECT_EQ(imported("day\n10.11.12\n01.02.24\n"), "day date;\n2012-11-10\n2024-02-01\n");
  EXPECT_EQ(imported("day\n2.3.24\n", {}, {{"day", TypeId::Date}}), "day date;\n2024-03-02\n");
}

TEST(Import, VerbatimChangesNothing) {
  const std::string file =
      "n,amount,day,paid,code,note\n1.5,\"1,250\",31.01.2025,TRUE,=\"007\", a \n,,,,,\n"
      "2.25,NA,01.02.2025,FALSE,\\N,\"\"\n,2,,,Total,\n";
  EXPECT_EQ(imported(file, {.verbatim = true}),
            "n numeric;amount text;day text;paid text;code text;note text;\n"
            "1.5\t1,250\t31.01.2025\tTRUE\t=\"007\"\t a \n\\N\t\\N\t\\N\t\\N\t\\N\t\\N\n"
            "2.25\tNA\t01.02.2025\tFALSE\t\\\\N\t\n\\N\t2\t\\N\t\\N\tTotal\t\\N\n");
  EXPECT_EQ(imported("n,day\n1,2025-01-31\n", {.verbatim = true}),
            "n integer;day date;\n1\t2025-01-31\n");
  EXPECT_EQ(imported("n;m\n1,5;x\n", {.decimal_mark = Reading::DecimalComma, .verbatim = true}),
            "n numeric(18,1);m text;\n1.5\tx\n");
  const std::string nanoseconds = "at\n2025-01-31 10:00:00.123456789\n";
  EXPECT_EQ(imported(nanoseconds, {.verbatim = true}), "at text;" + nanoseconds.substr(2));
  EXPECT_TRUE(holds(findings_of(nanoseconds), "rounded to microseconds"));
  for (const std::string top : {"Report\n\n", "# made today\n"})
    EXPECT_TRUE(
        holds(imported(top + "a,b\n1,2\n", {.verbatim = true}), "--verbatim drops nothing"));
}

TEST(Import, AppendingDropsNoPartOfAValue) {
  const auto appended = [](Type type, const std::string& value) {
    return imported("v\n" + value + "\n", {}, {{"v", type}});
  };
  EXPECT_EQ(appended(TypeId::Integer, "1.25e+2"), "v integer;\n125\n");
  EXPECT_TRUE(holds(appended(Type::decimal(6, 2), "1.2345e+1"), "more decimals than numeric(6,2)"));
  EXPECT_EQ(appended(TypeId::Date, "2025-01-31 00:00"), "v date;\n2025-01-31 00:00\n");
  EXPECT_TRUE(holds(appended(TypeId::Date, "2025-01-31 10:00"), "has a time of day"));
  EXPECT_TRUE(holds(appended(TypeId::Timestamp, "2025-01-31 10:00+02"), "has a time zone"));
  EXPECT_TRUE(holds(appended(Type::with_length(TypeId::Timestamp, 0), "2025-01-31 10:00:00.5"),
                    "more decimals"));
}

TEST(Import, FilesOfOneTableWidenItsColumns) {
  std::vector<NamedType> table = {
      {"a", TypeId::Integer}, {"b", TypeId::Unknown}, {"c", TypeId::Date}, {"d", TypeId::BigInt}};
  merge_columns(table, std::vector<NamedType>{{"e", TypeId::Uuid},
                                              {"d", TypeId::Double},
                                              {"c", TypeId::Integer},
                                              {"b", TypeId::Date},
                                              {"a", Type::decimal(18, 2)}});
  EXPECT_EQ(table, (std::vector<NamedType>{{"a", Type::decimal(18, 2)},
                                           {"b", TypeId::Date},
                                           {"c", TypeId::Text},
                                           {"d", TypeId::Numeric},
                                           {"e", TypeId::Uuid}}));
}

TEST(Import, ScriptsAreDecodedLikewise) {
  const auto lines_of = [](std::string_view bytes) {
    std::vector<std::string> lines;
    ScriptLines script{SavedText(file_of(bytes))};
    for (std::string line; script.read(line);) lines.push_back(line);
    return lines;
  };
  using Lines = std::vector<std::string>;
  EXPECT_EQ(lines_of(in_encoding("select 'é';\r\nselect 2;\r", "UTF-16")),
            (Lines{"select 'é';\n", "select 2;\n"}));
  EXPECT_EQ(lines_of("-- dump\nselect 'a\r\nb\rc'"),
            (Lines{"-- dump\n", "select 'a\r\n", "b\rc'"}));
}

}  // namespace
}  // namespace tine::formats
