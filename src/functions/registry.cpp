#include "functions/registry.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "functions/library.hpp"
#include "functions/overloads.hpp"
#include "types/collation.hpp"

namespace tine {
namespace {

functions::Library& the_library() {
  static functions::Library library = functions::built_in_functions();
  return library;
}

/// Built before main(), so that no fork can catch it half done.
[[maybe_unused]] const functions::Library& kEagerLibrary = the_library();

template <class Entry>
std::pair<const Entry&, OverloadChoice> choose_entry(const functions::Library::ByName<Entry>& all,
                                                     std::string_view name,
                                                     std::span<const Type> arguments) {
  const auto found = all.find(name);
  std::vector<ParameterList> lists;
  if (found != all.end()) {
    for (const Entry& entry : found->second) {
      lists.push_back({entry.signature.parameters, entry.signature.variadic});
    }
  }
  std::vector<Type> plain(arguments.size());
  std::ranges::transform(arguments, plain.begin(), without_collation);
  OverloadChoice choice = choose_overload(name, lists, plain);
  // The first argument tells the function which collation the call has.
  if (!plain.empty()) choice.arguments[0] = derive_collation(choice.arguments[0], arguments);
  return {found->second[choice.index], std::move(choice)};
}

template <class Entry>
void register_entry(functions::Library::ByName<Entry>& all, Entry entry) {
  auto& overloads = all[entry.function.name];
  const bool known = std::ranges::any_of(overloads, [&](const Entry& other) {
    return other.signature.parameters == entry.signature.parameters;
  });
  if (!known) overloads.push_back(std::move(entry));
}

}  // namespace

ResolvedFunction resolve_function(std::string_view name, std::span<const Type> arguments) {
  const auto [entry, choice] = choose_entry(the_library().scalars, name, arguments);
  ResolvedFunction resolved{&entry.function, choice.arguments,
                            choice.instantiate(entry.signature.result)};
  if (entry.signature.refine) entry.signature.refine(arguments, resolved);
  resolved.result = derive_collation(resolved.result, arguments);
  return resolved;
}

ResolvedTableFunction resolve_table_function(std::string_view name,
                                             std::span<const Type> arguments) {
  const auto [entry, choice] = choose_entry(the_library().tables, name, arguments);
  ResolvedTableFunction resolved{&entry.function, choice.arguments, entry.signature.columns};
  if (entry.signature.refine) entry.signature.refine(arguments, resolved);
  for (NamedType& column : resolved.columns) column.type = derive_collation(column.type, arguments);
  return resolved;
}

bool is_function(std::string_view name) { return the_library().scalars.contains(name); }
bool is_table_function(std::string_view name) { return the_library().tables.contains(name); }

std::vector<std::string> function_names() {
  std::set<std::string> names;
  for (const auto& [name, overloads] : the_library().scalars) names.insert(name);
  for (const auto& [name, overloads] : the_library().tables) names.insert(name);
  return {names.begin(), names.end()};
}

void register_function(Function function, Signature signature) {
  register_entry(the_library().scalars, {std::move(function), std::move(signature)});
}

void register_table_function(TableFunction function, TableSignature signature) {
  register_entry(the_library().tables, {std::move(function), std::move(signature)});
}

}  // namespace tine
