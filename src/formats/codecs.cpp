#include "formats/codecs.hpp"

#include <utility>

#include "base/error.hpp"
#include "formats/columnar/columnar_reader.hpp"
#include "formats/columnar/columnar_writer.hpp"
#include "formats/encoding.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

ByteSink encoding_sink(std::string_view encoding, ByteSink sink) {
  return [transcoder = std::make_shared<Transcoder>(kUtf8, encoding),
          sink = std::move(sink)](std::string_view text) { sink(transcoder->convert(text, true)); };
}

}  // namespace

std::unique_ptr<Reader> make_reader(const Options& options, Columns columns,
                                    const Environment& environment, ByteSource source,
                                    std::optional<StoredBytes> stored) {
  if (options.format == Format::Binary) return make_binary_reader(columns, std::move(source));
  if (!is_delimited(options.format)) {
    auto reader =
        std::make_unique<ColumnarReader>(options.format, std::move(source), std::move(stored));
    reader->select(match_columns(reader->names(), columns));
    reader->decode_as(columns, environment);
    return reader;
  }
  if (!options.encoding.empty()) source = decoding_source(options.encoding, std::move(source));
  return make_delimited_reader(options, columns, environment, std::move(source));
}

std::unique_ptr<Writer> make_writer(const Options& options, Columns columns,
                                    const Environment& environment, ByteSink sink) {
  if (options.format == Format::Binary) return make_binary_writer(columns, std::move(sink));
  if (!is_delimited(options.format))
    return std::make_unique<ColumnarWriter>(ExportMapping::of(options), columns, environment,
                                            std::move(sink));
  if (!options.encoding.empty()) sink = encoding_sink(options.encoding, std::move(sink));
  return make_delimited_writer(options, columns, environment, std::move(sink));
}

std::string quote_for_error(std::string_view value) {
  constexpr size_t kShownCharacters = 100;
  const std::string_view valid = value.substr(0, utf8::find_invalid(value));
  const std::string_view shown = valid.substr(0, utf8::prefix_size(valid, kShownCharacters));
  return fmt::format("\"{}{}\"", shown, shown.size() < value.size() ? "..." : "");
}

}  // namespace tine::formats
