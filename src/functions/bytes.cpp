// Digests, encodings and single bytes.

// OpenSSL's newer interface takes locks and loads providers, which a snapshot process must not.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/md5.h>
#include <openssl/sha.h>

#include "base/error.hpp"
#include "functions/library.hpp"
#include "types/ascii.hpp"
#include "types/forms/bytes_text.hpp"
#include "types/text_buffer.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

template <class Context, size_t kSize, auto kInit, auto kUpdate, auto kFinal>
Datum digest(const Call& call) {
  Context context;
  char* bytes = call.scratch.allocate(kSize);
  kInit(&context);
  kUpdate(&context, call.text(0).data(), call.text(0).size());
  kFinal(reinterpret_cast<unsigned char*>(bytes), &context);
  return Datum::of_string({bytes, kSize});
}

Datum md5_hex(const Call& call) {
  const Datum bytes = digest<MD5_CTX, MD5_DIGEST_LENGTH, MD5_Init, MD5_Update, MD5_Final>(call);
  TextBuffer hex;
  append_hex(hex, bytes.string.view());
  return copy_string(hex, call.scratch);
}

struct ByteEncoding {
  std::string_view name;
  void (*append)(ChargedString&, std::string_view);
  ChargedString (*decode)(std::string_view);
};

constexpr ByteEncoding kByteEncodings[] = {{"hex", append_hex, decode_hex},
                                           {"base64", append_base64, decode_base64},
                                           {"escape", append_escapes, decode_escapes}};

const ByteEncoding& byte_encoding(std::string_view name) {
  for (const ByteEncoding& encoding : kByteEncodings) {
    if (ascii::equal_ignoring_case(name, encoding.name)) return encoding;
  }
  throw Error(sqlstate::kInvalidParameterValue, "unrecognized encoding: \"{}\"", name);
}

Datum encode_bytes(const Call& call) {
  ChargedString text;
  byte_encoding(call.text(1)).append(text, call.text(0));
  return copy_string(text, call.scratch);
}

Datum convert_utf8(const Call& call) {
  if (const std::string name = ascii::lowered(call.text(1)); name != "utf8" && name != "utf-8") {
    throw not_supported(fmt::format("conversion to or from \"{}\"", call.text(1)));
  }
  utf8::validate(call.text(0));
  return call[0];
}

size_t checked_index(const Call& call, size_t per_byte) {
  const auto size = static_cast<int64_t>(call.text(0).size() * per_byte);
  if (call[1].integer >= 0 && call[1].integer < size) return call[1].integer;
  throw Error(sqlstate::kArraySubscriptError, "index {} out of valid range, 0..{}", call[1].integer,
              size - 1);
}

Datum set_byte(const Call& call) {
  ChargedString bytes(call.text(0));
  bytes[checked_index(call, 1)] = static_cast<char>(call[2].integer);
  return copy_string(bytes, call.scratch);
}

}  // namespace

void add_bytes(Library& library) {
  for (const Type type : {kText, kBytea}) library.add("md5", {type}, kText, md5_hex);
  library.add("sha224", {kBytea}, kBytea,
              digest<SHA256_CTX, 28, SHA224_Init, SHA224_Update, SHA224_Final>);
  library.add("sha256", {kBytea}, kBytea,
              digest<SHA256_CTX, 32, SHA256_Init, SHA256_Update, SHA256_Final>);
  library.add("sha384", {kBytea}, kBytea,
              digest<SHA512_CTX, 48, SHA384_Init, SHA384_Update, SHA384_Final>);
  library.add("sha512", {kBytea}, kBytea,
              digest<SHA512_CTX, 64, SHA512_Init, SHA512_Update, SHA512_Final>);

  library.add("encode", {kBytea, kText}, kText, encode_bytes);
  library.add("decode", {kText, kText}, kBytea, [](const Call& call) {
    return copy_string(byte_encoding(call.text(1)).decode(call.text(0)), call.scratch);
  });
  library.add("convert_from", {kBytea, TypeId::Name}, kText, convert_utf8);
  library.add("convert_to", {kText, TypeId::Name}, kBytea, convert_utf8);

  library.add("get_byte", {kBytea, kInt4}, kInt4, [](const Call& call) {
    return Datum::of_int(static_cast<uint8_t>(call.text(0)[checked_index(call, 1)]));
  });
  library.add("get_bit", {kBytea, kInt8}, kInt4, [](const Call& call) {
    const size_t bit = checked_index(call, 8);
    return Datum::of_int(call.text(0)[bit / 8] >> bit % 8 & 1);
  });
  library.add("set_byte", {kBytea, kInt4, kInt4}, kBytea, set_byte);
}

}  // namespace tine::functions
