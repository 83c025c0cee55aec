#include "functions/library.hpp"

#include <utility>

namespace tine::functions {

Overload& Library::add(std::string_view name, std::vector<TypePattern> parameters,
                       TypePattern result, Implementation implementation) {
  return scalars[std::string(name)].emplace_back(Function{std::string(name), implementation},
                                                 Signature{std::move(parameters), result});
}

void Library::add_table(TableFunction function, TableSignature signature) {
  auto& overloads = tables[function.name];
  overloads.emplace_back(std::move(function), std::move(signature));
}

void Library::alias(std::string_view alias, std::string_view name) {
  for (const Overload& overload : scalars.at(std::string(name))) {
    scalars[std::string(alias)].push_back(overload);
  }
}

Library built_in_functions() {
  Library library;
  for (const auto add : {add_arithmetic,      add_decimal_arithmetic, add_math,
                         add_strings,         add_letter_case,        add_patterns,
                         add_regexes,         add_formatting,         add_bytes,
                         add_clock,           add_date_arithmetic,    add_dates,
                         add_extract,         add_date_printing,      add_date_scanning,
                         add_number_printing, add_number_scanning,    add_arrays,
                         add_series,          add_introspection}) {
    add(library);
  }
  return library;
}

}  // namespace tine::functions
