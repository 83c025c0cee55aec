#pragma once

#include <cstddef>
#include <string_view>

#include "memory/charged.hpp"
#include "types/letters.hpp"

// RE2's word boundary knows ASCII only and cannot tell a word's start from its end, and a class
// such as [[:alpha:]] would take thousands of instructions for all of Unicode. A pattern that needs
// any of these searches the text in tagged form, where each character becomes four:
//
//     edge, tag, character, edge
//
// The tag names the character's kind, so a class is a test of the tag. The edges are what RE2's
// assertions see: "w" for a word character, and a newline for any other. So a word starts where a
// line starts and there is a boundary. Edges and tags are ASCII and the characters are moved out of
// ASCII, so no part of a pattern can take the one for the other.

namespace tine::functions {

/// Characters outside ASCII that are in the same classes.
struct CharacterKind {
  char tag;
  char32_t example;
};

inline constexpr char kAsciiTag = 'a';
inline constexpr CharacterKind kCharacterKinds[] = {
    {'U', U'É'},      {'L', U'é'},      {'T', U'ǅ'}, {'A', U'中'},
    {'S', U'\u2003'}, {'B', U'\u2028'}, {'P', U'¡'}, {'N', U'\uFFFF'}};
/// ASCII moves to the first surrogates, which no text contains.
inline constexpr char32_t kMovedAscii = 0xD800;

class TaggedText {
 public:
  /// With `keeps_lines`, only a newline has newlines for edges, so that ^ and $ find the lines.
  TaggedText(std::string_view text, Letters letters, bool keeps_lines);

  std::string_view bytes() const { return tagged_; }

  // These take time in proportion to the distance from the previous call's offset.

  size_t to_tagged(size_t original_offset);
  /// An offset within a tagged character gives the end of that character.
  size_t to_original(size_t tagged_offset);
  bool starts_character(size_t tagged_offset);

 private:
  void step_forward();
  void step_back();

  std::string_view original_;
  ChargedString tagged_;
  // The start of one character in both.
  size_t original_at_ = 0;
  size_t tagged_at_ = 0;
};

}  // namespace tine::functions
