#include "server/backend.hpp"

#include <arpa/inet.h>

#include <cstring>
#include <exception>

#include "memory/accounting.hpp"
#include "types/binary_form.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"
#include "types/utf8.hpp"

namespace tine::server::backend {
namespace {

constexpr size_t kLengthBytes = 4;

void patch_length(ChargedString& out, size_t at, size_t length) {
  const uint32_t word = htonl(static_cast<uint32_t>(length));
  std::memcpy(out.data() + at, &word, sizeof word);
}

void append_text_field(ChargedString& out, Type type, const Datum& value,
                       const Environment& environment) {
  const size_t at = out.size();
  out.append(kLengthBytes, '\xFF');
  if (value.is_null) return;
  append_text(out, type, value, environment);
  patch_length(out, at, out.size() - at - kLengthBytes);
}

/// A message may quote bad input, which must not break the client's decoding in turn.
std::string printable(std::string_view text) {
  std::string result;
  for (size_t bad = 0; (bad = utf8::find_invalid(text)) != std::string_view::npos;) {
    result.append(text.substr(0, bad)).push_back('?');
    text.remove_prefix(bad + 1);
  }
  return result.append(text);
}

}  // namespace

MessageWriter::MessageWriter(ChargedString& out, char type)
    : out_(out), start_(out.size()), exceptions_(std::uncaught_exceptions()) {
  const char head[1 + kLengthBytes] = {type};
  out_.append(head, sizeof head);
}

MessageWriter::~MessageWriter() {
  if (std::uncaught_exceptions() > exceptions_) {
    out_.resize(start_);
  } else {
    patch_length(out_, start_ + 1, out_.size() - start_ - 1);
  }
}

MessageWriter& MessageWriter::byte(char value) {
  out_.push_back(value);
  return *this;
}

MessageWriter& MessageWriter::u16(size_t value) {
  return byte(static_cast<char>(value >> 8)).byte(static_cast<char>(value));
}

MessageWriter& MessageWriter::u32(size_t value) { return u16(value >> 16).u16(value); }

MessageWriter& MessageWriter::bytes(std::string_view value) {
  out_.append(value);
  return *this;
}

MessageWriter& MessageWriter::string(std::string_view value) { return bytes(value).byte('\0'); }

void signal(ChargedString& out, Signal signal) {
  const MessageWriter empty(out, static_cast<char>(signal));
}

void authentication(ChargedString& out, AuthenticationStep step, std::string_view data) {
  MessageWriter(out, 'R').u32(static_cast<size_t>(step)).bytes(data);
}

void parameter_description(ChargedString& out, std::span<const Type> types) {
  MessageWriter message(out, 't');
  message.u16(types.size());
  for (const Type type : types) message.u32(oid_of(type));
}

void row_description(ChargedString& out, std::span<const NamedType> columns,
                     const frontend::Formats& formats) {
  MessageWriter message(out, 'T');
  message.u16(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    const auto& [name, type] = columns[i];
    constexpr size_t kNoTable = 0;
    message.string(name).u32(kNoTable).u16(0);
    message.u32(oid_of(type)).u16(wire_length_of(type)).u32(typmod_of(type));
    message.u16(static_cast<size_t>(formats[i]));
  }
}

void data_row(ChargedString& out, std::span<const ColumnFormat> columns, Row row,
              const Environment& environment) {
  MessageWriter message(out, 'D');
  message.u16(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].binary) {
      append_binary_field(out, columns[i].type, row[i]);
    } else {
      append_text_field(out, columns[i].type, row[i], environment);
    }
  }
}

void copy_response(ChargedString& out, char type, bool binary, size_t columns) {
  MessageWriter message(out, type);
  message.byte(static_cast<char>(binary)).u16(columns);
  for (size_t i = 0; i < columns; ++i) message.u16(binary);
}

void report(ChargedString& out, std::string_view severity, const Error& error,
            std::string_view statement) {
  const MemoryOverdraft errors_must_get_through;
  MessageWriter message(out, severity == "ERROR" || severity == "FATAL" ? 'E' : 'N');
  const auto field = [&](char code, std::string_view text) {
    if (!text.empty()) message.byte(code).string(printable(text));
  };
  field('S', severity);
  field('V', severity);
  field('C', error.state.code());
  message.byte('M').string(printable(error.message));
  field('D', error.detail);
  field('H', error.hint);
  // Clients count characters, from 1.
  if (error.position >= 0 && !statement.empty())
    field('P', std::to_string(utf8::length(statement.substr(0, error.position)) + 1));
  field('W', error.context);
  if (error.subject) {
    field('s', error.subject->schema);
    field('t', error.subject->table);
    field('c', error.subject->column);
    field('n', error.subject->constraint);
  }
  field('R', error.routine);
  message.byte('\0');
}

}  // namespace tine::server::backend
