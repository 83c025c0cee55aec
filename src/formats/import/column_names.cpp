#include "formats/import/column_names.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

constexpr size_t kLongestName = 63;

std::string words_of(std::string_view header) {
  ChargedString name;
  while (!header.empty()) {
    const char32_t code = utf8::code_point(utf8::take_character(header));
    const bool is_symbol = code < 0x80 ? !ascii::is_alnum(static_cast<char>(code))
                                       : code < 0xC0 || (code >= 0x2000 && code < 0x2C00);
    if (is_symbol) {
      if (!name.empty() && name.back() != '_') name += '_';
      continue;
    }
    // The capitals of Latin-1, Greek and Cyrillic lie 32 below their small letters, as ASCII's do.
    const bool is_capital = (code >= 'A' && code <= 'Z') ||
                            (code >= 0xC0 && code <= 0xDE && code != 0xD7) ||
                            (code >= 0x391 && code <= 0x3A9) || (code >= 0x410 && code <= 0x42F);
    utf8::append(name, is_capital ? code + 32 : code);
  }
  if (name.ends_with('_')) name.pop_back();
  return std::string(name);
}

std::string start_of(std::string_view name, size_t size) {
  while (size < name.size() && utf8::is_continuation(name[size])) --size;
  return std::string(name.substr(0, size));
}

/// The questions of a survey differ at their ends.
std::string start_and_end_of(std::string_view name) {
  constexpr size_t kEndSize = kLongestName / 2;
  if (name.size() <= kLongestName) return std::string(name);
  std::string_view end = name.substr(name.size() - kEndSize);
  while (utf8::is_continuation(end[0])) end.remove_prefix(1);
  if (const size_t gap = end.find('_'); gap != end.npos) end.remove_prefix(gap + 1);
  std::string start = start_of(name, kLongestName - end.size() - 1);
  start.resize(std::min(start.rfind('_'), start.size()));
  return fmt::format("{}_{}", start, end);
}

std::vector<std::string> distinct_names_of(std::span<const std::string> headers) {
  std::vector<std::string> names;
  std::map<std::string, size_t> sharing_start;
  for (const std::string& header : headers)
    ++sharing_start[start_of(names.emplace_back(words_of(header)), kLongestName)];

  std::set<std::string> taken;
  for (size_t i = 0; i < names.size(); ++i) {
    std::string base = start_of(names[i], kLongestName);
    if (sharing_start[base] > 1) base = start_and_end_of(names[i]);
    if (base.empty()) base = fmt::format("column{}", i + 1);
    names[i] = base;
    for (int copy = 2; !taken.insert(names[i]).second; ++copy) {
      const std::string suffix = fmt::format("_{}", copy);
      names[i] = start_of(base, kLongestName - suffix.size()) + suffix;
    }
  }
  return names;
}

std::string letters_of(std::string_view name) {
  std::string letters = words_of(name);
  std::erase(letters, '_');
  return letters;
}

}  // namespace

std::string column_name_of(std::string_view header) {
  return start_of(words_of(header), kLongestName);
}

std::vector<Destination> destinations_of(std::span<const std::string> headers,
                                         std::span<const NamedType> existing) {
  std::vector<Destination> destinations;
  for (std::string& name : distinct_names_of(headers)) destinations.push_back({std::move(name)});

  std::vector<bool> is_taken(existing.size());
  const auto match = [&](auto key_of_field, auto key_of_column) {
    std::multimap<std::string, size_t> free_columns;
    for (size_t i = 0; i < existing.size(); ++i) {
      if (!is_taken[i]) free_columns.emplace(key_of_column(existing[i].name), i);
    }
    for (size_t i = 0; i < headers.size(); ++i) {
      const auto [found, end] = free_columns.equal_range(key_of_field(i));
      if (destinations[i].type || found == end) continue;
      destinations[i] = {existing[found->second].name, existing[found->second].type};
      is_taken[found->second] = true;
      free_columns.erase(found);
    }
  };
  match([&](size_t i) { return headers[i]; }, std::identity());
  match([&](size_t i) { return destinations[i].name; }, std::identity());
  match([&](size_t i) { return letters_of(destinations[i].name); }, letters_of);
  return destinations;
}

Error no_column_for(const Destination& destination, size_t field) {
  return Error(sqlstate::kUndefinedColumn,
               "the table has no column for \"{}\", field {} of the file", destination.name,
               field + 1);
}

}  // namespace tine::formats
