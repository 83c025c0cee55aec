#include "parser/reflection.hpp"

#include <algorithm>
#include <cstring>
#include <span>

namespace tine::pg {
namespace {

using Field = ProtobufCFieldDescriptor;

template <class T>
const T& member(const Message& message, unsigned offset) {
  return *reinterpret_cast<const T*>(reinterpret_cast<const char*>(&message) + offset);
}

std::span<const Field> fields_of(const Message& message) {
  return {message.descriptor->fields, message.descriptor->n_fields};
}

bool is_location(const Field& field) {
  return field.type == PROTOBUF_C_TYPE_INT32 && std::strcmp(field.name, "location") == 0;
}

/// What a field of message type holds.
std::span<const Message* const> children(const Message& message, const Field& field) {
  if (field.label == PROTOBUF_C_LABEL_REPEATED) {
    return {member<const Message* const*>(message, field.offset),
            member<size_t>(message, field.quantifier_offset)};
  }
  const bool is_other_case = (field.flags & PROTOBUF_C_FIELD_FLAG_ONEOF) != 0 &&
                             member<uint32_t>(message, field.quantifier_offset) != field.id;
  const auto& child = member<const Message*>(message, field.offset);
  return {&child, is_other_case || child == nullptr ? 0U : 1U};
}

/// Spares the search through the 240 cases of a node. Null for an empty one.
const Message* unwrap(const Message& message) {
  const auto* node = message_as<Node>(message, pg_query__node__descriptor);
  if (node == nullptr) return &message;
  return is_set(node) ? &content(*node) : nullptr;
}

bool same_field(const Message& left, const Message& right, const Field& field) {
  switch (field.type) {
    case PROTOBUF_C_TYPE_MESSAGE:
      return std::ranges::equal(
          children(left, field), children(right, field),
          [](const Message* a, const Message* b) { return same_tree(*a, *b); });
    case PROTOBUF_C_TYPE_STRING:
      return std::strcmp(member<const char*>(left, field.offset),
                         member<const char*>(right, field.offset)) == 0;
    default:  // Expressions and queries have no wider scalar.
      return is_location(field) ||
             member<int32_t>(left, field.offset) == member<int32_t>(right, field.offset);
  }
}

}  // namespace

const Message& content(const Node& node) {
  // All cases of the union point to a structure that begins with its Message.
  return node.alias->base;
}

const int32_t* location_field(const Message& message) {
  for (const Field& field : fields_of(message)) {
    if (is_location(field)) return &member<int32_t>(message, field.offset);
  }
  return nullptr;
}

void walk(const Message& root, FunctionRef<bool(const Message&)> visit) {
  const Message* message = unwrap(root);
  if (message == nullptr || !visit(*message)) return;
  for (const Field& field : fields_of(*message)) {
    if (field.type != PROTOBUF_C_TYPE_MESSAGE) continue;
    for (const Message* child : children(*message, field)) walk(*child, visit);
  }
}

std::vector<const Node*> nodes_in(const Node& root) {
  std::vector<const Node*> nodes = {&root};
  walk(root.base, [&](const Message& message) {
    for (const Field& field : fields_of(message)) {
      if (field.type != PROTOBUF_C_TYPE_MESSAGE) continue;
      for (const Message* child : children(message, field)) {
        if (const auto* node = message_as<Node>(*child, pg_query__node__descriptor))
          nodes.push_back(node);
      }
    }
    return true;
  });
  return nodes;
}

bool same_tree(const Message& left, const Message& right) {
  const Message* a = unwrap(left);
  const Message* b = unwrap(right);
  if (a == nullptr || b == nullptr || a == b) return a == b;
  return a->descriptor == b->descriptor &&
         std::ranges::all_of(fields_of(*a),
                             [&](const Field& field) { return same_field(*a, *b, field); });
}

std::string enumerator_words(const ProtobufCEnumDescriptor& descriptor, int value) {
  const ProtobufCEnumValue* found = protobuf_c_enum_descriptor_get_value(&descriptor, value);
  std::string_view name = found ? found->name : "_UNKNOWN";
  name.remove_prefix(name.find('_') + 1);
  std::string words;
  bool after_lower = false;
  for (const char c : name) {
    const bool lower = c >= 'a' && c <= 'z';
    if (after_lower && !lower) words += ' ';
    words += lower ? static_cast<char>(c - 'a' + 'A') : c == '_' ? ' ' : c;
    after_lower = lower;
  }
  return words;
}

}  // namespace tine::pg
