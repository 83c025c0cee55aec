#include "tests/formats/importing.hpp"

namespace tine::formats {
namespace {

TEST(JsonImport, LinesAndArraysGiveTheSameTable) {
  const std::string first =
      R"({"Id": 1, "name": "Zo\u00eb", "net": -1.50, "tags": ["a", {"b": null}]})";
  const std::string second =
      R"({"net": 12, "Id": 2, "name": null, "day": "2025-01-31", "ok": true})";
  const std::string expected =
      "id integer;name text;net numeric(18,2);tags json;day date;ok boolean;\n"
      "1\tZoë\t-1.50\t[\"a\",{\"b\":null}]\t\\N\t\\N\n2\t\\N\t12\t\\N\t2025-01-31\ttrue\n";
  const std::string files[] = {
      first + "\n" + second + "\n",
      "\xEF\xBB\xBF" + first + "\r\n \r\n" + second,
      first + second,
      "[" + first + "," + second + "]",
      "// note\n[\n  " + first + ",\n  " + second + ",\n]\n",
      "```json\n[" + first + "]\n[" + second + "]\n```\n",
  };
  for (const std::string& file : files) EXPECT_EQ(imported(file), expected) << file;
}

TEST(JsonImport, ValuesMayStraddlePiecesAnywhere) {
  for (size_t padding = 0; padding < 70; ++padding) {
    EXPECT_EQ(
        imported(
            std::string(padding, ' ') +
            R"({"a":-12345678901234567890.125,"b":"\ud83d\ude00\n","c":[-0,0.5e-7,10,false],"d":-7})"),
        "a numeric(38,3);b text;c json;d "
        "integer;\n-12345678901234567890.125\t😀\\n\t[-0,0.5e-7,10,false]\t-7\n")
        << padding;
  }
}

TEST(JsonImport, StringsAndNumbersKeepTheirKinds) {
  EXPECT_EQ(
      imported(
          R"({"a":"12","b":" NA ","c":1.234,"d":12E3,"e":1,"f":"x"} {"a":"true","b":"","e":"n/a","f":[]})"),
      "a text;b text;c numeric(18,3);d double precision;e text;f json;\n12\t NA "
      "\t1.234\t12E3\t1\t\"x\"\ntrue\t\t\\N\t\\N\tn/a\t[]\n");
  EXPECT_TRUE(holds(imported(R"({"day":"03/04/2025"})"), "--date-order"));
}

TEST(JsonImport, AppendsByKeyAndNeverRounds) {
  const std::vector<NamedType> table = {{"id", TypeId::Integer},
                                        {"unit_price", Type::decimal(6, 2)}};
  EXPECT_EQ(imported(R"({"unitPrice":"1.5","ID":7.0})", {}, table),
            "unit_price numeric(6,2);id integer;\n1.5\t7\n");
  EXPECT_TRUE(
      holds(imported("{\"id\":1}\n{\"id\":1.5}", {}, table), "keeps [line 2, column id: \"1.5\"]"));
  EXPECT_TRUE(holds(imported(R"({"cost":1})", {}, table), "no column for \"cost\""));
}

TEST(JsonImport, MalformedFilesAreRefused) {
  EXPECT_TRUE(holds(imported("{\"a\":1}\n{\"a\":NaN}\n"), "syntax error [line 2]"));
  EXPECT_TRUE(holds(imported("[{\"a\":1},"), "cut short"));
  EXPECT_TRUE(holds(imported(R"([{"a": /2}])"), "invalid JSON"));
  EXPECT_TRUE(holds(imported("[[1,2]]"), "not a JSON object"));
  EXPECT_TRUE(holds(imported("{\"a\":1}\n7\n"), "not a JSON object [line 2]"));
  EXPECT_TRUE(holds(imported("{\"a\":1}\n/{\"a\":2}\n"), "[line 2]"));
  EXPECT_TRUE(holds(imported(R"({"a":1,"a":2})"), "the key \"a\" twice"));
  EXPECT_TRUE(holds(imported("{\"a\":" + std::string(1000, '[')), "too deep"));
  EXPECT_TRUE(holds(imported("[]"), "no rows"));
}

TEST(FileFormat, TextThatBeginsLikeAnotherFormatIsCsv) {
  EXPECT_EQ(imported("[id],[n]\n1,2\n"), "id integer;n integer;\n1\t2\n");
  EXPECT_EQ(imported("ORCID,PAR1\n1,2\n"), "orcid integer;par1 integer;\n1\t2\n");
  EXPECT_TRUE(holds(imported("a: 1\n", {}, {}, "x.YAML.gz"), "the file is a YAML file"));
  EXPECT_EQ(imported("a\n1\n", {.format = FileFormat::Csv}, {}, "x.json"), "a integer;\n1\n");
}

}  // namespace
}  // namespace tine::formats
