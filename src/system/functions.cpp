#include "system/functions.hpp"

#include <string>
#include <utility>

#include "catalog/identifier.hpp"

namespace tine::system {

void define_function(std::string_view name, std::vector<TypePattern> parameters, Type result,
                     Datum (*implementation)(const Call&), Volatility volatility) {
  register_function({.name = std::string(name),
                     .implementation = implementation,
                     .volatility = volatility,
                     .needs_session = true},
                    {std::move(parameters), result});
}

Datum text_result(const Call& call, std::string_view text) {
  if (text.size() <= String::kInlineSize) return Datum::of_string(text);
  char* copy = call.scratch.allocate(text.size());
  text.copy(copy, text.size());
  return Datum::of_string({copy, text.size()});
}

const catalog::Object* object_at(const Call& call, size_t argument) {
  return session_of(call).catalog().find(static_cast<catalog::ObjectId>(call[argument].integer));
}

const catalog::Object& relation_named(const Call& call, size_t argument) {
  const SessionAccess& session = session_of(call);
  return session.catalog().relation(catalog::parse_qualified_name(call[argument].string.view()),
                                    session.search_path());
}

bool is_of_another_session(const SessionAccess& session, const catalog::Object& object) {
  const catalog::Object* schema =
      object.temporary ? session.catalog().find(object.schema) : nullptr;
  return schema != nullptr && schema->name != session.search_path().temporary_schema;
}

}  // namespace tine::system
