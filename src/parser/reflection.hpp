#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "parser/tree.hpp"

// Operations on any part of a syntax tree, driven by the protobuf descriptors.

namespace tine::pg {

using Message = ProtobufCMessage;

/// The message that a node, which is set, wraps.
const Message& content(const Node& node);

/// Null if the message has no location.
const int32_t* location_field(const Message& message);

/// Visits `root` and, wherever `visit` returns true, the messages below. Nodes are unwrapped.
void walk(const Message& root, FunctionRef<bool(const Message&)> visit);

/// `root` and every node below it.
std::vector<const Node*> nodes_in(const Node& root);

/// The same structure and values, wherever they stand in the text.
bool same_tree(const Message& left, const Message& right);

/// An enumerator of the parse tree in words, for errors: AT_SetTableSpace gives "SET TABLE SPACE".
std::string enumerator_words(const ProtobufCEnumDescriptor& descriptor, int value);

/// For `walk`: `message_as<RangeVar>(message, pg_query__range_var__descriptor)`.
template <class T>
const T* message_as(const Message& message, const ProtobufCMessageDescriptor& descriptor) {
  return message.descriptor == &descriptor ? reinterpret_cast<const T*>(&message) : nullptr;
}

}  // namespace tine::pg
