#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "formats/reader.hpp"

namespace tine::formats {

enum class JsonKind : uint8_t { Null, Boolean, Number, String, Nested };

struct JsonMember {
  ChargedString key;
  JsonKind kind = JsonKind::Null;
  /// A string without its quotes and escapes; a number as written; an array or object as JSON.
  ChargedString text;
};

struct JsonRecord {
  uint64_t line = 0;
  ChargedVector<JsonMember> members;
};

/// Reads objects that follow each other, as in JSON Lines, or that are the elements of an array.
/// It holds one at a time. Trailing commas are allowed, and // comments outside any brackets.
class JsonRecords {
 public:
  explicit JsonRecords(ByteSource text);
  ~JsonRecords();

  /// Valid until the next call; null at the end. Throws 22P04 for what is not JSON, or no object.
  const JsonRecord* next();

 private:
  class Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace tine::formats
