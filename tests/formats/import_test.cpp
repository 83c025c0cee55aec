#include <gtest/gtest.h>

#include "base/error.hpp"
#include "formats/encoding.hpp"
#include "formats/import/csv_import.hpp"

namespace tine::formats {
namespace {

/// The columns, then the COPY data; or the error's context and hint.
std::string imported(std::string_view bytes, const ImportOptions& options = {},
                     const std::vector<NamedType>& existing = {}) {
  try {
    CsvImport import(bytes, options, existing);
    std::string result;
    for (const NamedType& column : import.columns())
      result += column.name + " " + to_string(column.type) + ";";
    return result + "\n" + std::string(import.read());
  } catch (const Error& error) {
    return fmt::format("{} [{}] {}", error.message, error.context, error.hint);
  }
}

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
  EXPECT_EQ(CsvImport("id,net\n,EUR\n1,2\n", {}, {}).findings().back(),
            "net is text because of \"EUR\" on line 2");
  EXPECT_EQ(imported("1,a\n2,b\n"), "column1 integer;column2 text;\n1\ta\n2\tb\n");
  EXPECT_EQ(imported("price\n1,5\n2,25\n"), "price numeric(18,2);\n1.5\n2.25\n");
  EXPECT_EQ(imported("a,a\n5\" disk,\"\"\n"), "a text;a_2 text;\n5\" disk\t\n");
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

TEST(Import, ScriptsAreDecodedLikewise) {
  EXPECT_EQ(decode_script(in_encoding("select 'é';\r\nselect 2;\r", "UTF-16")),
            "select 'é';\nselect 2;\n");
}

}  // namespace
}  // namespace tine::formats
