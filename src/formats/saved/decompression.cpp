#include "formats/saved/decompression.hpp"

#include <zlib.h>
#include <zstd.h>

#include <memory>
#include <new>
#include <span>
#include <utility>

#include "base/error.hpp"

namespace tine::formats {
namespace {

constexpr size_t kDecompressedPieceSize = 256 << 10;

class Decompressor {
 public:
  explicit Decompressor(ByteSource source) : source_(std::move(source)) {}
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  virtual ~Decompressor() = default;

  std::string_view read() {
    while (true) {
      if (input_.empty() && !at_end_) at_end_ = (input_ = source_()).empty();
      if (at_end_ && is_between_frames_) return {};
      const Step step = decompress(input_, output_);
      is_between_frames_ = step.ended_frame;
      if (step.size > 0) return {output_.data(), step.size};
      if (at_end_ && !is_between_frames_) throw damaged("it is cut short");
    }
  }

 protected:
  struct Step {
    size_t size;
    bool ended_frame;
  };

  static Error damaged(std::string_view reason) {
    return Error(sqlstate::kBadCopyFileFormat, "could not decompress the file: {}", reason);
  }
  bool is_between_frames() const { return is_between_frames_; }

 private:
  /// Removes from `input` what it has used.
  virtual Step decompress(std::string_view& input, std::span<char> output) = 0;

  ByteSource source_;
  std::string_view input_;
  std::string output_ = std::string(kDecompressedPieceSize, 0);
  bool at_end_ = false;
  bool is_between_frames_ = false;
};

class GzipDecompressor final : public Decompressor {
 public:
  explicit GzipDecompressor(ByteSource source) : Decompressor(std::move(source)) {
    constexpr int kGzipFraming = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipFraming) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecompressor() override { inflateEnd(&stream_); }

 private:
  Step decompress(std::string_view& input, std::span<char> output) override {
    if (is_between_frames()) {
      // Tapes and some writers pad the last member with zeros.
      while (input.starts_with('\0')) input.remove_prefix(1);
      if (input.empty()) return {0, true};
      inflateReset(&stream_);
    }
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = output.size();
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      throw damaged(stream_.msg ? stream_.msg : zError(status));
    input.remove_prefix(input.size() - stream_.avail_in);
    return {output.size() - stream_.avail_out, status == Z_STREAM_END};
  }

  z_stream stream_{};
};

/// The library refuses a window above 128 MB, which bounds its memory.
class ZstdDecompressor final : public Decompressor {
 public:
  explicit ZstdDecompressor(ByteSource source) : Decompressor(std::move(source)) {
    if (!context_) throw std::bad_alloc();
  }
  ~ZstdDecompressor() override { ZSTD_freeDCtx(context_); }

 private:
  Step decompress(std::string_view& input, std::span<char> output) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const size_t wanted = ZSTD_decompressStream(context_, &out, &in);
    if (ZSTD_isError(wanted)) throw damaged(ZSTD_getErrorName(wanted));
    window_.resize(ZSTD_sizeof_DCtx(context_));
    input.remove_prefix(in.pos);
    return {out.pos, wanted == 0};
  }

  ZSTD_DCtx* context_ = ZSTD_createDCtx();
  MemoryCharge window_;
};

}  // namespace

Compression compression_of(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return Compression::Gzip;
  // pzstd begins with a frame that readers skip.
  const bool is_zstd = head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18");
  return is_zstd ? Compression::Zstd : Compression::None;
}

ByteSource decompressing_source(Compression compression, ByteSource source) {
  std::shared_ptr<Decompressor> decompressor;
  switch (compression) {
    case Compression::None: return source;
    case Compression::Gzip:
      decompressor = std::make_shared<GzipDecompressor>(std::move(source));
      break;
    case Compression::Zstd:
      decompressor = std::make_shared<ZstdDecompressor>(std::move(source));
      break;
  }
  return [decompressor] { return decompressor->read(); };
}

}  // namespace tine::formats
