#include "bench/ch/row_builder.hpp"

namespace tine::bench::ch {

std::span<char> RowBuilder::draw(int min_size, int max_size, std::string_view alphabet) {
  constexpr size_t kCharactersPerDraw = 8;
  const size_t size = random.between(min_size, max_size), base = alphabet.size();
  char* const text = scratch_.allocate(size);
  const char* const letters = alphabet.data();
  uint64_t fraction = 0;
  for (size_t i = 0; i < size; ++i) {
    if (i % kCharactersPerDraw == 0) fraction = random.next();
    const unsigned __int128 scaled = static_cast<unsigned __int128>(fraction) * base;
    text[i] = letters[static_cast<size_t>(scaled >> 64)];
    fraction = static_cast<uint64_t>(scaled);
  }
  return {text, size};
}

RowBuilder& RowBuilder::text_with(int min_size, int max_size, std::string_view start,
                                  std::string_view word) {
  const std::span<char> drawn = draw(min_size, max_size, kAlphanumerics);
  start.copy(drawn.data(), start.size());
  const int64_t position = random.between(std::ssize(start), std::ssize(drawn) - std::ssize(word));
  word.copy(drawn.data() + position, word.size());
  return text({drawn.data(), drawn.size()});
}

RowBuilder& RowBuilder::address() {
  random_text(10, 20).random_text(10, 20).random_text(10, 20).random_text(2, 2);
  const std::span<char> zip = draw(9, 9, kDigits);
  std::string_view("11111").copy(zip.data() + 4, 5);
  return text({zip.data(), zip.size()});
}

void RowBuilder::emit() {
  consume_({values_, columns_}, {types_, columns_});
  columns_ = 0;
  scratch_.reset();
}

}  // namespace tine::bench::ch
