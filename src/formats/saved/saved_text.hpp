#pragma once

#include <string>
#include <string_view>

#include "formats/saved/saved_file.hpp"

namespace tine::formats {

/// The text of a file that a person saved, as UTF-8 with no byte-order or end-of-file mark.
class SavedText {
 public:
  /// Reads all of the file, and throws 22021 unless it is valid text. Without an `encoding` it
  /// recognises UTF-8, UTF-16 and UTF-32 and otherwise reads Windows-1252, unless the bytes look
  /// like another script.
  explicit SavedText(SavedFile file, std::string_view encoding = {});

  const std::string& encoding() const { return encoding_; }
  bool has_backslash() const { return has_backslash_; }
  /// The text from its start.
  ByteSource open() const;

 private:
  void validate();

  SavedFile file_;
  std::string encoding_;
  bool has_backslash_ = false;
};

}  // namespace tine::formats
