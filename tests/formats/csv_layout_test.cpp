#include "tests/formats/importing.hpp"

namespace tine::formats {
namespace {

TEST(CsvLayout, TitlesAndCommentsAreSkippedOnGoodEvidence) {
  const std::string expected = "id integer;len numeric(18,1);unit text;\n1\t2.5\tm\n2\t3.5\tm\n";
  const std::string table = "id,len,unit\n1,2.5,m\n2,3.5,m\n";
  for (const std::string top :
       {"Lengths\n", "Lengths,,\n", "Lengths,,\n,,\n", "Exported:,2025-01-31\nBy:,Ann\n\n",
        "# made today, by me, at home\n# units: m\n", "#made today\n",
        "# units: m\n# by me, at home, today\n", "// note\n", "## a;b;c;d\n",
        "# note\nLengths\n\n"}) {
    EXPECT_EQ(imported(top + table), expected) << top;
    EXPECT_TRUE(holds(findings_of(top + table), "skipped on line"));
  }
  EXPECT_EQ(imported("# " + table), expected);
  EXPECT_EQ(imported("# note\n#" + table + "# end\n"), expected);
  EXPECT_EQ(imported("; note\n" + table + ";,,\n", {.comment = ";"}), expected);
  EXPECT_EQ(imported("People\n\nname,city\nAnn,Leeds\n"), "name text;city text;\nAnn\tLeeds\n");
}

TEST(CsvLayout, RowsThatOnlyResembleTitlesOrCommentsAreData) {
  EXPECT_EQ(imported("7,Eva,,,\n8,Kim,p,q,r\n"),
            "column1 integer;column2 text;column3 text;column4 text;column5 "
            "text;\n7\tEva\t\\N\t\\N\t\\N\n8\tKim\tp\tq\tr\n");
  EXPECT_EQ(imported("1\n2,a,b\n3,c,d\n"),
            "column1 integer;column2 text;column3 text;\n1\t\\N\t\\N\n2\ta\tb\n3\tc\td\n");
  EXPECT_EQ(imported("#1,5\n#2,6\n"), "column1 text;column2 integer;\n#1\t5\n#2\t6\n");
  EXPECT_EQ(imported("#ff0000,red\n#00ff00,green\n"),
            "column1 text;column2 text;\n#ff0000\tred\n#00ff00\tgreen\n");
  EXPECT_EQ(imported("#,tag\n1,# one\n"), "column1 integer;tag text;\n1\t# one\n");
  EXPECT_EQ(imported("tag,n\n# one,1\n"), "tag text;n integer;\n# one\t1\n");
  EXPECT_EQ(imported("v,a,b,c\n1,2,3,4\n2 LTS,3,4\n3,4,5,6\n"),
            "v text;a integer;b integer;c integer;\n1\t2\t3\t4\n2 LTS\t3\t4\t\\N\n3\t4\t5\t6\n");
  EXPECT_EQ(imported("id,,\n1,2,3\n"), "id integer;column2 integer;column3 integer;\n1\t2\t3\n");
}

TEST(CsvLayout, AHeaderIsToldFromData) {
  EXPECT_EQ(imported("land,2019,2020\nUK,5,6\nFR,7,8\n"),
            "land text;2019 integer;2020 integer;\nUK\t5\t6\nFR\t7\t8\n");
  EXPECT_EQ(imported("2020,2010\n1.5,6\n"), "2020 numeric(18,1);2010 integer;\n1.5\t6\n");
  EXPECT_EQ(imported("land,2025-01-01\nUK,5\n"), "land text;2025_01_01 integer;\nUK\t5\n");
  EXPECT_EQ(imported("land,18-24,25-34\nUK,5,6\n"),
            "land text;18_24 integer;25_34 integer;\nUK\t5\t6\n");
  EXPECT_EQ(imported(",name\n0,Ann\n"), "column1 integer;name text;\n0\tAnn\n");
  EXPECT_EQ(imported("2001,Ann\n2002,Bob\n"),
            "column1 integer;column2 text;\n2001\tAnn\n2002\tBob\n");
  EXPECT_EQ(imported("01234,Ann\n12345,Bob\n"),
            "column1 text;column2 text;\n01234\tAnn\n12345\tBob\n");
  EXPECT_EQ(imported("Ann,a@x.org\nBob,b@y.org\n"),
            "column1 text;column2 text;\nAnn\ta@x.org\nBob\tb@y.org\n");
  EXPECT_EQ(imported("1,2,3\n"), "column1 integer;column2 integer;column3 integer;\n1\t2\t3\n");
}

TEST(CsvLayout, NamesComeFromAllHeaderRows) {
  EXPECT_EQ(imported("Guest,Drinks,,,,\n,Tea,Milk,Rum,Gin,Ale\n7,Tea,,,,\n8,,Milk,Rum,,\n"),
            "guest integer;drinks_tea text;drinks_milk text;drinks_rum text;drinks_gin "
            "unknown;drinks_ale unknown;\n"
            "7\tTea\t\\N\t\\N\t\\N\t\\N\n8\t\\N\tMilk\tRum\t\\N\t\\N\n");
  const std::string rows = "UK\t1\t2\t3\t4\n";
  const std::string grouped =
      "land text;sales_2019 integer;sales_2020 integer;cost_2019 integer;cost_2020 integer;\n";
  EXPECT_EQ(imported("Report\n\n,Sales,,Cost,\nland,2019,2020,2019,2020\nUK,1,2,3,4\n"),
            grouped + rows);
  EXPECT_EQ(imported("land,Sales,Sales,Cost,Cost\n,2019,2020,2019,2020\nUK,1,2,3,4\n"),
            grouped + rows);
  EXPECT_EQ(imported("time,len\ns,m\n1,2\n", {.header_rows = 2}),
            "time_s integer;len_m integer;\n1\t2\n");
}

TEST(CsvLayout, LongHeadersStayDistinct) {
  const std::string question =
      "How often have you gone to each of these places in the last two years? ";
  const std::string file = question + "Zoo," + question + "Park," + question + "Park\n1,2,3\n";
  const std::vector<NamedType> table = open_import(file_of(file), "t", {}, {})->columns();
  EXPECT_EQ(table[0].name, "how_often_have_you_gone_to_each_of_in_the_last_two_years_zoo");
  EXPECT_EQ(table[1].name, "how_often_have_you_gone_to_each_of_in_the_last_two_years_park");
  EXPECT_EQ(table[2].name, "how_often_have_you_gone_to_each_of_in_the_last_two_years_park_2");
  EXPECT_EQ(imported(file, {}, table), imported(file));
}

TEST(CsvLayout, ADoubtNamesTheFlagThatSettlesIt) {
  const std::pair<std::string, std::string> doubts[] = {
      {"Ann,,,\nBob,x,y,z\nCy,u,v,w\n", "--skip-lines 1"},
      {"name\nSmith, Ann\nJones, Bob\n", "--delimiter"},
      {"# by me, today\nname,city\nAnn,Leeds\n", "--skip-lines 1"},
      {"Source,Census\n\nid,len\n1,2\n", "--skip-lines 2"},
      {"a,b\n1,2\n\nc,d,e\n1,2,3\n4,5,6\n", "--skip-lines 3"},
      {"land,10,20,30\nUK,1.5,2.5,7\n", "--header yes"},
      {"id,why,how\n,Open text,Open text\n1,yes,no\n", "--header-rows 2"},
      {"UK,2020\nFR,5\nDE,7\n", "--header yes"},
      {"Ann,Leeds\nBob,Leeds\n", "--header yes"},
      {"Ann,\nBob,3\nCy,4\n", "--header yes"},
      {"1,about 5\n2,6\n3,7\n", "--header yes"},
      {"0,1,2\n0.5,0.25,7\n", "--header yes"},
      {"time,len\ns,m\n1,2\n", "--header-rows 2"},
      {"id,net\n,EUR\n1,2\n", "--header-rows 2"},
      {"id,a,b\n1,x,first\nsecond\n2,y,z\n", "--keep-rows"},
      {"id,a,b\n1,first\nsecond,x\n2,y,z\n3,y,z\n", "--keep-rows"},
      {"id,n\n1,2\n2,3\nSource: census\n", "--skip-last-rows"},
      {"firm,city,n\nBP,Hull,2\nTotal,,3\n", "--skip-last-rows 1"},
      {"# note\nid,n\n1,2\n# 2,3\n3,4\n", "--comment"},
      {"id,t\n1,say \\\"hi\\\"\n", "--escape"},
      {"id,t\n1,\"say \\\"hi\\\"\\nnow\"\n", "--escape"},
  };
  for (const auto& [file, flag] : doubts) EXPECT_TRUE(holds(imported(file), flag)) << file;

  EXPECT_EQ(imported("Ann,,\nBob,x,y\n", {.has_header = false}),
            "column1 text;column2 text;column3 text;\nAnn\t\\N\t\\N\nBob\tx\ty\n");
  EXPECT_EQ(imported("name,,\nBob,x,y\n", {.skip_lines = 0}),
            "name text;column2 text;column3 text;\nBob\tx\ty\n");
  EXPECT_EQ(imported("id,net\n,EUR\n1,2\n", {.header_rows = 1}),
            "id integer;net text;\n\\N\tEUR\n1\t2\n");
  EXPECT_EQ(imported("id,n\n1,2\nSource: census\n\n", {.skip_last_rows = 1}),
            "id integer;n integer;\n1\t2\n");
  EXPECT_EQ(imported("a,b\nx,y\nz\n", {.keep_rows = true}), "a text;b text;\nx\ty\nz\t\\N\n");
}

TEST(CsvLayout, OnlyARowThatAddsUpIsATotal) {
  const std::string file = "firm,n\nBP,2\nTotal,4\nEni,1\n";
  const std::string expected = "firm text;n integer;\nBP\t2\nTotal\t4\nEni\t1\n";
  EXPECT_EQ(imported(file), expected);
  EXPECT_EQ(imported(file + "Total,7\n"), expected);
  EXPECT_EQ(imported(file + "Total,8\n"), expected + "Total\t8\n");
  EXPECT_EQ(imported(file + "Total,7\n", {.keep_rows = true}), expected + "Total\t7\n");
}

TEST(CsvLayout, AnEmptyLineInOneColumnIsNull) {
  EXPECT_EQ(imported("n\n\n4\n\n6\n\n"), "n integer;\n\\N\n4\n\\N\n6\n");
  EXPECT_EQ(imported("name\r\nAnn\r\n\r\nBob\r\n"), "name text;\nAnn\n\\N\nBob\n");
  EXPECT_EQ(imported("n\n4\n\"\"\n"), "n integer;\n4\n\\N\n");
  EXPECT_EQ(imported("n\n4\n\n", {.keep_rows = true}), "n integer;\n4\n\\N\n");
}

TEST(CsvLayout, EscapesAreReadWhereTheFileProvesThem) {
  const auto text_of = [](const std::string& row) {
    return imported("id,t\n" + row + "\n").substr(sizeof "id integer;t text;");
  };
  EXPECT_EQ(text_of(R"(1,"a \"b\", c\\d")"), "1\ta \"b\", c\\\\d\n");
  EXPECT_EQ(text_of(R"(1,"5\"")"), "1\t5\"\n");
  EXPECT_EQ(text_of(R"(1,"C:\new\")"), "1\tC:\\\\new\\\\\n");
  EXPECT_EQ(text_of(R"(1,"{""a"":""\""""}")"), "1\t{\"a\":\"\\\\\"\"}\n");
  EXPECT_EQ(text_of("1,a\\, b\n2,c"), "1\ta, b\n2\tc\n");
  EXPECT_EQ(imported("id\tt\n1\t\\N\n2\t\"a\"\\tb\\nc\\\\N\n"),
            "id integer;t text;\n1\t\\N\n2\t\"a\"\\tb\\nc\\\\N\n");
  EXPECT_EQ(imported("id,t\n1,\"open\n", {.escape = Escape::None}),
            "id integer;t text;\n1\t\"open\n");
}

TEST(CsvLayout, LineEndsWithinCellsAreKept) {
  EXPECT_EQ(imported("id,t\r\n1,\"a\r\nb\rc\nd\"\r\n"),
            "id integer;t text;\n1\ta\\r\\nb\\rc\\nd\n");
  EXPECT_EQ(imported("id,t,u\n1,a\rb,c\rd\n"), "id integer;t text;u text;\n1\ta\\rb\tc\\rd\n");
  EXPECT_EQ(imported("id,t\n1,a\r2,b\r\n"), "id integer;t text;\n1\ta\n2\tb\n");
}

TEST(CsvLayout, RecordsMayStraddlePiecesAnywhere) {
  for (size_t padding = 0; padding < 40; ++padding) {
    std::string file = "id,t" + std::string(padding, ' ') + "\r\n";
    std::string expected = "id integer;t text;\n";
    for (int row = 0; row < 20; ++row) {
      file += "1,\"é\"\"\r\n\"\r\n2,a\rb\r\r\n";
      expected += "1\té\"\\r\\n\n2\ta\\rb\n";
    }
    EXPECT_EQ(imported(file), expected) << padding;
    const ImportOptions options;
    const auto import = open_import(file_of(file), "t", options, {});
    EXPECT_EQ(import->source_line(40), 61);
  }
}

}  // namespace
}  // namespace tine::formats
