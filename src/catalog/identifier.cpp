#include "catalog/identifier.hpp"

#include "base/error.hpp"

namespace tine::catalog {

std::vector<std::string> split_identifiers(std::string_view text, char separator) {
  std::vector<std::string> names;
  std::string name;
  bool quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') {
      if (quoted && i + 1 < text.size() && text[i + 1] == '"') {
        name += text[++i];
      } else {
        quoted = !quoted;
      }
    } else if (quoted) {
      name += c;
    } else if (c == separator) {
      names.push_back(name);
      name.clear();
    } else if (c != ' ' && c != '\t' && c != '\n') {
      name += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
  }
  if (!name.empty() || !names.empty()) names.push_back(name);
  return names;
}

QualifiedName parse_qualified_name(std::string_view text) {
  const std::vector<std::string> parts = split_identifiers(text, '.');
  if (parts.empty() || parts.size() > 3 || parts.back().empty())
    throw Error(sqlstate::kInvalidName, "invalid name syntax");
  return {parts.size() > 1 ? parts[parts.size() - 2] : "", parts.back()};
}

}  // namespace tine::catalog
