#include "formats/import/file_format.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kHeadSize = 4096;

constexpr std::string_view kSaveAsCsv = "Save the table as CSV.";
constexpr std::string_view kUnpack = "Unpack it, or pipe the file inside it to tine import -.";
constexpr std::string_view kConvert = "Convert it to CSV, JSON, Parquet or Arrow.";

struct ForeignFormat {
  std::string_view mark;
  std::string_view name;
  std::string_view advice = kConvert;
  size_t offset = 0;
};

constexpr ForeignFormat kBinaryFormats[] = {
    {"PK\3\4", "a zip archive", kUnpack},
    {"PK\5\6", "a zip archive", kUnpack},
    {"\xFD\x37zXZ", "compressed with xz", kUnpack},
    {"BZh", "compressed with bzip2", kUnpack},
    {"\x04\x22\x4D\x18", "compressed with lz4", kUnpack},
    {"\xFF\x06\0\0sNaPpY"sv, "compressed with Snappy", kUnpack},
    {"\x1F\x9D", "compressed with compress", kUnpack},
    {"\x1F\x8B", "compressed twice, with gzip inside", kUnpack},
    {"\x28\xB5\x2F\xFD", "compressed twice, with zstd inside", kUnpack},
    {"7z\xBC\xAF", "a 7z archive", kUnpack},
    {"Rar!", "a RAR archive", kUnpack},
    {"ustar", "a tar archive", kUnpack, 257},
    {"\xD0\xCF\x11\xE0", "an Excel workbook (xls) or another Office file", kSaveAsCsv},
    {"SQLite format 3", "an SQLite database"},
    {"DUCK", "a DuckDB database", kConvert, 8},
    {"Standard ", "an Access database", kConvert, 4},
    {"Obj\1", "an Avro file"},
    {"ORC", "an ORC file"},
    {"FEA1", "a Feather file of version 1"},
    {"PARE", "an encrypted Parquet file"},
    {"\x89HDF", "an HDF5 file"},
    {"\x93NUMPY", "a NumPy array"},
    {"\x80\x04\x95", "a Python pickle"},
    {"\x80\x05\x95", "a Python pickle"},
    {"<stata_dta>", "a Stata file"},
    {"$FL2", "an SPSS file"},
    {"\xC2\xEA\x81\x60", "a SAS file", kConvert, 12},
    {"X\n\0\0\0"sv, "an R data file"},
    {"RDX", "an R data file"},
    {"PGDMP", "an archive of pg_dump",
     "Turn it into a script with pg_restore, and run that with tine sql -f."},
    {"PGCOPY\n", "in COPY's binary format", "Load it with COPY ... (FORMAT binary)."},
};

/// What the archive begins with names an entry that only these have.
constexpr ForeignFormat kZippedFormats[] = {
    {"opendocument.spreadsheet", "an OpenDocument spreadsheet (ods)", kSaveAsCsv},
    {"xl/", "an Excel workbook (xlsx)", kSaveAsCsv},
    {"[Content_Types].xml", "an Excel workbook (xlsx) or another Office file", kSaveAsCsv},
    {"docProps/", "an Excel workbook (xlsx) or another Office file", kSaveAsCsv},
};

constexpr ForeignFormat kTextFormats[] = {
    {"<?xml", "an XML file"},    {"<!doctype html", "an HTML page"}, {"<html", "an HTML page"},
    {"<table", "an HTML table"}, {"{\\rtf", "an RTF document"},
};

constexpr ForeignFormat kExtensions[] = {
    {"sql", "an SQL script", "Run it with tine sql -f."},
    {"xml", "an XML file"},
    {"html", "an HTML page"},
    {"yaml", "a YAML file"},
    {"yml", "a YAML file"},
    {"toml", "a TOML file"},
};

Error refusal(const ForeignFormat& format) {
  return Error(sqlstate::kFeatureNotSupported, "the file is {}, which tine import does not read",
               format.name)
      .with_hint(std::string(format.advice));
}

Error text_refusal(const ForeignFormat& format) {
  return refusal(format).with_hint(
      fmt::format("{} If it is CSV, say so with --file-format csv.", format.advice));
}

/// A header such as ORCID or PAR1 is no magic number.
bool may_be_text(std::string_view head) {
  return std::ranges::none_of(head, [](char c) {
    return static_cast<uint8_t>(c) < ' ' && !ascii::is_space(c) && c != '\x1A' && c != '\x1B';
  });
}

/// Past blanks, comments and the fence of a Markdown block.
std::string_view skip_preamble(std::string_view text) {
  for (text = ascii::trim(text);
       text.starts_with("//") || text.starts_with("/*") || text.starts_with("```");
       text = ascii::trim(text))
    ascii::take_while(text, [](char c) { return c != '\n' && c != '\r'; });
  return text;
}

/// SQL Server's headers, as in [id],[name], are not JSON.
bool looks_like_json(std::string_view text) {
  if (ascii::take(text, '[')) {
    text = ascii::trim(text);
    return text.starts_with('{') ? looks_like_json(text) : text.find_first_of("[]\"") == 0;
  }
  return ascii::take(text, '{') && ascii::trim(text).find_first_of("\"'}") == 0;
}

}  // namespace

std::optional<FileFormat> recognise_binary(const SavedFile& file) {
  const std::string head = read_head(file.open(), kHeadSize);
  if (head.starts_with("%PDF-")) throw refusal({"", "a PDF document"});
  if (may_be_text(head)) return {};
  if (head.starts_with("PAR1")) return FileFormat::Parquet;
  if (head.starts_with("ARROW1") || head.starts_with("\xFF\xFF\xFF\xFF")) return FileFormat::Arrow;
  for (const ForeignFormat& format : kZippedFormats) {
    if (head.starts_with("PK\3\4") && head.find(format.mark) != head.npos) throw refusal(format);
  }
  for (const ForeignFormat& format : kBinaryFormats) {
    if (head.size() > format.offset &&
        std::string_view(head).substr(format.offset).starts_with(format.mark))
      throw refusal(format);
  }
  return {};
}

FileFormat recognise_text(const SavedText& text, std::string_view name) {
  const std::string head = read_head(text.open(), kHeadSize);
  const std::string_view start = skip_preamble(head);
  const std::string extension = FileName(name).extension;
  if (looks_like_json(start) || extension == "json" || extension == "jsonl" ||
      extension == "ndjson")
    return FileFormat::Json;
  for (const ForeignFormat& format : kTextFormats) {
    if (ascii::equal_ignoring_case(start.substr(0, format.mark.size()), format.mark))
      throw text_refusal(format);
  }
  for (const ForeignFormat& format : kExtensions) {
    if (extension == format.mark) throw text_refusal(format);
  }
  return FileFormat::Csv;
}

FileName::FileName(std::string_view path) : stem(path.substr(path.rfind('/') + 1)) {
  do {
    const size_t dot = std::min(stem.rfind('.'), stem.size());
    extension = ascii::lowered(std::string_view(stem).substr(std::min(dot + 1, stem.size())));
    stem.resize(dot);
  } while (extension == "gz" || extension == "zst" || extension == "zstd");
}

}  // namespace tine::formats
