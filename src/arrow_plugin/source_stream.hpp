#pragma once

#include <arrow/buffer_builder.h>
#include <arrow/io/memory.h>
#include <arrow/util/config.h>
#include <arrow/util/future.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "arrow_plugin/error_relay.hpp"
#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

/// A Source that is a file.
class SourceFile final : public arrow::io::RandomAccessFile {
 public:
  SourceFile(Plugin::Source source, ErrorRelay& errors, arrow::MemoryPool& pool)
      : source_(std::move(source)), errors_(errors), pool_(pool) {}

  arrow::Result<int64_t> Read(int64_t size, void* out) override {
    if (size < 0) return arrow::Status::Invalid("negative length");
    const auto count = static_cast<size_t>(std::min(size, bytes_left()));
    ARROW_RETURN_NOT_OK(
        errors_.call([&] { source_.read_at(position_, {static_cast<char*>(out), count}); }));
    position_ += static_cast<int64_t>(count);
    return count;
  }
  arrow::Result<std::shared_ptr<arrow::Buffer>> Read(int64_t size) override {
    ARROW_ASSIGN_OR_RAISE(std::shared_ptr<arrow::Buffer> bytes,
                          arrow::AllocateBuffer(std::min(size, bytes_left()), &pool_));
    ARROW_RETURN_NOT_OK(Read(bytes->size(), bytes->mutable_data()));
    return bytes;
  }
  arrow::Status Seek(int64_t position) override {
    if (position < 0 || std::cmp_greater(position, source_.size))
      return arrow::Status::Invalid("an offset lies outside the file");
    position_ = position;
    return arrow::Status::OK();
  }
  arrow::Result<int64_t> GetSize() override { return source_.size; }
  arrow::Result<int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

  /// At once, where Arrow would start a thread.
  arrow::Future<std::shared_ptr<arrow::Buffer>> ReadAsync(const arrow::io::IOContext& /*context*/,
                                                          int64_t position, int64_t size) override {
    return ReadAt(position, size);
  }
#if ARROW_VERSION_MAJOR >= 26
  arrow::Future<std::shared_ptr<arrow::Buffer>> ReadAsync(const arrow::io::IOContext& /*context*/,
                                                          int64_t position, int64_t size,
                                                          bool allow_short_read) override {
    return ReadAt(position, size, allow_short_read);
  }
#endif

 private:
  int64_t bytes_left() const { return static_cast<int64_t>(source_.size) - position_; }

  Plugin::Source source_;
  ErrorRelay& errors_;
  arrow::MemoryPool& pool_;
  int64_t position_ = 0;
};

/// A Source, read from its start.
class SourceStream final : public arrow::io::InputStream {
 public:
  SourceStream(Plugin::Source source, ErrorRelay& errors, arrow::MemoryPool& pool)
      : source_(std::move(source)), errors_(errors), pool_(pool), recorded_(&pool) {}

  /// Possible until stop_recording(), as all that was read is kept.
  void rewind_to(int64_t position) { position_ = position; }
  void stop_recording() { is_recording_ = false; }

  /// All of the input, to be read in any order. Unless it is a file, it has to arrive first.
  std::shared_ptr<arrow::io::RandomAccessFile> whole() {
    if (source_.read_at) return std::make_shared<SourceFile>(source_, errors_, pool_);
    rewind_to(0);
    stop_recording();
    return std::make_shared<arrow::io::BufferReader>(errors_.check(Read(INT64_MAX)));
  }

  arrow::Result<std::shared_ptr<arrow::Buffer>> Read(int64_t size) override {
    constexpr int64_t kLeastGrowth = 2 << 20;
    if (size < 0) return arrow::Status::Invalid("negative length");
    ARROW_ASSIGN_OR_RAISE(std::shared_ptr<arrow::ResizableBuffer> bytes,
                          arrow::AllocateResizableBuffer(0, &pool_));
    // It grows with what arrives, not with what a length word claims.
    int64_t filled = 0;
    while (filled < size && filled == bytes->size()) {
      const int64_t step = std::min(size - filled, std::max(kLeastGrowth, filled / 8));
      ARROW_RETURN_NOT_OK(bytes->Resize(filled + step));
      ARROW_ASSIGN_OR_RAISE(const int64_t got, Read(step, bytes->mutable_data() + filled));
      filled += got;
    }
    ARROW_RETURN_NOT_OK(bytes->Resize(filled));
    return bytes;
  }
  arrow::Result<int64_t> Read(int64_t size, void* out) override {
    int64_t filled = 0;
    while (filled < size) {
      ARROW_ASSIGN_OR_RAISE(const std::string_view piece, read_some(size - filled));
      if (piece.empty()) break;
      filled += static_cast<int64_t>(piece.copy(static_cast<char*>(out) + filled, piece.size()));
    }
    return filled;
  }
  arrow::Result<int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

 private:
  arrow::Result<std::string_view> read_some(int64_t size) {
    std::string_view piece;
    if (position_ < recorded_.length()) {
      piece =
          std::string_view(recorded_.data_as<char>(), recorded_.length()).substr(position_, size);
    } else {
      ARROW_RETURN_NOT_OK(errors_.call([&] { piece = source_.read(size); }));
      if (is_recording_ && !piece.empty()) ARROW_RETURN_NOT_OK(recorded_.Append(piece));
    }
    position_ += std::ssize(piece);
    return piece;
  }

  Plugin::Source source_;
  ErrorRelay& errors_;
  arrow::MemoryPool& pool_;
  int64_t position_ = 0;
  bool is_recording_ = true;
  arrow::BufferBuilder recorded_;
};

}  // namespace tine::arrow_plugin
