#include "functions/tagged_text.hpp"

#include "base/interrupt.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

char tag_of(char32_t c, Letters letters) {
  const auto is = [=](CharacterClass group) { return is_in_class(c, group, letters); };
  if (c < 0x80) return kAsciiTag;
  if (is(CharacterClass::Alpha)) {
    if (is(CharacterClass::Upper)) return is(CharacterClass::Lower) ? 'T' : 'U';
    return is(CharacterClass::Lower) ? 'L' : 'A';
  }
  if (is(CharacterClass::Space)) return is(CharacterClass::Print) ? 'S' : 'B';
  return is(CharacterClass::Punct) ? 'P' : 'N';
}

/// Two edges, the tag and the character, which takes three bytes if it was moved.
size_t tagged_size(size_t original_size) { return 3 + (original_size == 1 ? 3 : original_size); }

}  // namespace

TaggedText::TaggedText(std::string_view text, Letters letters, bool keeps_lines) : original_(text) {
  while (!text.empty()) {
    poll_interrupt();
    const char32_t c = utf8::code_point(utf8::take_character(text));
    const char other_edge = keeps_lines && c != '\n' ? ' ' : '\n';
    const char edge = is_in_class(c, CharacterClass::Word, letters) ? 'w' : other_edge;
    tagged_ += edge;
    tagged_ += tag_of(c, letters);
    utf8::append(tagged_, c < 0x80 ? kMovedAscii + c : c);
    tagged_ += edge;
  }
}

size_t TaggedText::to_tagged(size_t original_offset) {
  while (original_at_ > original_offset) step_back();
  while (original_at_ < original_offset) step_forward();
  return tagged_at_;
}

size_t TaggedText::to_original(size_t tagged_offset) {
  while (tagged_at_ > tagged_offset) step_back();
  while (tagged_at_ < tagged_offset) step_forward();
  return original_at_;
}

bool TaggedText::starts_character(size_t tagged_offset) {
  to_original(tagged_offset);
  return tagged_at_ == tagged_offset;
}

void TaggedText::step_forward() {
  std::string_view rest = original_.substr(original_at_);
  const size_t size = utf8::take_character(rest).size();
  original_at_ += size;
  tagged_at_ += tagged_size(size);
}

void TaggedText::step_back() {
  size_t size = 1;
  while (utf8::is_continuation(original_[original_at_ - size])) ++size;
  original_at_ -= size;
  tagged_at_ -= tagged_size(size);
}

}  // namespace tine::functions
