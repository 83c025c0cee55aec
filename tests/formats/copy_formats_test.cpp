#include <gtest/gtest.h>

#include <random>

#include "base/error.hpp"
#include "formats/encoding.hpp"
#include "formats/reader.hpp"
#include "formats/writer.hpp"
#include "types/text_form.hpp"

namespace tine::formats {
namespace {

const Environment kTestEnvironment;
const std::vector<NamedType> kIdAndNote = {{"id", TypeId::Integer}, {"note", TypeId::Text}};

/// Each row as "id|note;", or the error as "state context".
std::string read_rows(const Options& options, std::string_view bytes, size_t piece_size = 3) {
  std::string rows;
  try {
    const auto reader = make_reader(options, kIdAndNote, kTestEnvironment, [&] {
      const std::string_view piece = bytes.substr(0, piece_size);
      bytes.remove_prefix(piece.size());
      return piece;
    });
    while (const RowBatch* batch = reader->next()) {
      for (size_t i = 0; i < batch->size(); ++i) {
        rows += to_text(TypeId::Integer, batch->row(i)[0]) + "|" +
                to_text(TypeId::Text, batch->row(i)[1]) + ";";
      }
    }
  } catch (const Error& error) {
    return fmt::format("{} {}", error.state.code(), error.context);
  }
  return rows;
}

std::string write_note(const Options& options, const Datum& note) {
  std::string bytes;
  const auto writer = make_writer(options, kIdAndNote, kTestEnvironment,
                                  [&](std::string_view piece) { bytes += piece; });
  writer->add_row(std::array{Datum::of_int(-1), note});
  writer->finish();
  return bytes;
}

TEST(TextFormat, ReadsEscapesNullsAndTheEndMarker) {
  EXPECT_EQ(read_rows({}, "1\ta\\tb\\101\\x42\\\\\\q\n\\N\t\\\\N\n"), "1|a\tbAB\\q;NULL|\\N;");
  EXPECT_EQ(read_rows({}, "1\ta\\\nb\r\n2\t\r\n\\.\r\nignored"), "1|a\nb;2|;");
  EXPECT_EQ(read_rows({}, "1\ta\r2\tb"), "1|a;2|b;");
  EXPECT_EQ(read_rows({}, ""), "");
}

TEST(TextFormat, ErrorsNameLineColumnAndValue) {
  EXPECT_EQ(read_rows({}, "1\ta\nx\tb\n"), "22P02 line 2, column id: \"x\"");
  EXPECT_EQ(read_rows({}, "1\n"), "22P04 line 1: \"1\"");
  EXPECT_EQ(read_rows({}, "1\ta\tb\n"), "22P04 line 1: \"1\ta\tb\"");
  EXPECT_EQ(read_rows({}, "1\ta\n2\tb\r\n"), "22P04 line 2: \"2\tb\"");
  EXPECT_EQ(read_rows({}, "1\ta\\.b\n"), "22P04 line 1");
  EXPECT_EQ(read_rows({}, "1\ta\n2\t\xFF\n"), "22021 line 2: \"2\t...\"");
  EXPECT_EQ(read_rows({}, "1\t\\000\n"), "22021 line 1");
}

TEST(CsvFormat, TellsNullFromTheEmptyString) {
  Options options = Options::csv();
  EXPECT_EQ(read_rows(options, "1,\n2,\"\"\n3,a\"b,\"c\"\"\"\"\"\"\n"), "1|NULL;2|;3|ab,c\"\";");
  EXPECT_EQ(write_note(options, Datum::null()), "-1,\n");
  EXPECT_EQ(write_note(options, Datum::of_string("")), "-1,\"\"\n");
  options.force_null = {false, true};
  EXPECT_EQ(read_rows(options, "1,\"\"\n"), "1|NULL;");
  options.force_not_null = {false, true};
  EXPECT_EQ(read_rows(options, "1,\n"), "1|;");
}

TEST(CsvFormat, ChecksTheHeaderAndCountsLinesWithinQuotes) {
  Options options = Options::csv();
  options.header = Header::Match;
  EXPECT_EQ(read_rows(options, "id,note\n1,\"a\nb\"\nx,c\n"), "22P02 line 4, column id: \"x\"");
  EXPECT_EQ(read_rows(options, "id,memo\n"), "22P04 line 1: \"id,memo\"");
  EXPECT_EQ(read_rows(options, "id,note\n1,\"a"), "22P04 line 2: \"1,\"a\"");
}

TEST(CsvFormat, EscapesFormulasInTextOnly) {
  Options options = Options::csv();
  options.escape_formulas = true;
  EXPECT_EQ(write_note(options, Datum::of_string("=1+1")), "-1,'=1+1\n");
  EXPECT_EQ(write_note(options, Datum::of_string("1=1")), "-1,1=1\n");
}

TEST(CsvFormat, ConvertsEncodings) {
  Options options = Options::csv();
  options.encoding = find_encoding("WIN1252");
  EXPECT_EQ(write_note(options, Datum::of_string("€")), "-1,\x80\n");
  EXPECT_EQ(read_rows(options, "1,\x80\n"), "1|€;");
  EXPECT_THROW(write_note(options, Datum::of_string("Ж")), Error);
}

TEST(BinaryFormat, RefusesWhatIsCutShortOrOverlong) {
  const Options options{Format::Binary};
  const std::string bytes = write_note(options, Datum::of_string("note"));
  EXPECT_EQ(read_rows(options, bytes), "-1|note;");
  EXPECT_EQ(read_rows(options, bytes.substr(0, bytes.size() - 3)), "22P04 line 1, column note");
  EXPECT_EQ(read_rows(options, bytes + "x"), "22P04 line 2");
  EXPECT_EQ(read_rows(options, "1\tnote\n"), "22P04 ");
}

TEST(CopyFormats, AwkwardTextSurvivesAcrossBlocksInOrder) {
  Options backslashes = Options::csv();
  backslashes.escape = '\\';
  for (const Options& options : {Options{}, Options::csv(), backslashes, Options{Format::Binary}}) {
    std::mt19937 random(5);
    std::string bytes;
    std::string expected;
    const auto writer = make_writer(options, kIdAndNote, kTestEnvironment,
                                    [&](std::string_view piece) { bytes += piece; });
    for (int id = 0; id < 4000; ++id) {
      std::string note(id == 2000 ? 300'000 : random() % 200, ' ');
      for (char& c : note) c = "ab,\"\\\n\r\t.N"[random() % 10];
      writer->add_row(std::array{Datum::of_int(id), Datum::of_string(note)});
      expected += fmt::format("{}|{};", id, note);
    }
    writer->finish();
    EXPECT_TRUE(read_rows(options, bytes, 70'001) == expected);
  }
}

TEST(CopyFormats, AnErrorInALaterBlockHasItsTrueLine) {
  std::string bytes;
  for (int i = 0; i < 8000; ++i) bytes += "1\t" + std::string(100, 'x') + "\n";
  EXPECT_EQ(read_rows({}, bytes + "y\t\n" + bytes, 65'536), "22P02 line 8001, column id: \"y\"");
}

}  // namespace
}  // namespace tine::formats
