#pragma once

#include <optional>

#include "api/reader_bytes.hpp"
#include "archive/reading/plain_stream.hpp"
#include "container/parity/repaired_source.hpp"

namespace kbzip::folder {

/// The bytes of the tar in an archive.
///
/// Decoding all in order is quickest. But where the archive allows it, this seeks instead if only a part is wanted, and
/// from the first damage on, so that what follows can still be read.
class TarInput final : public tar::TarBytes {
 public:
  enum class Need { kAll, kPart };

  /// `path` is empty for standard input.
  TarInput(int descriptor, const std::string& path, const Options& options, Need need);
  /// Never seeks.
  explicit TarInput(PlainStream& stream) : stream_(&stream) {}

  View some_at(u64 offset, u64 most) override;
  std::optional<u64> start_seeking() override;
  [[nodiscard]] u64 known_size() const override;

  /// Whether it is seeking already.
  [[nodiscard]] bool seeks() const { return plain_size_ || reader_bytes_; }

  /// How much of the archive its stream has taken, once that has ended.
  [[nodiscard]] u64 streamed_archive_size() const { return own_stream_ ? own_stream_->archive_size() : 0; }

  /// Decodes what follows the tar, for its checksums, and throws any damage that has made it seek.
  /// Returns how much of the archive was made good from its parity.
  u64 finish();

 private:
  View from_stream(u64 offset, u64 most);
  View from_file(u64 offset, u64 most);
  void seek_in_reader();
  bool start_repairing();

  int descriptor_ = -1;
  off_t start_ = -1;  // Of the archive in a file that can seek.
  Options options_;
  std::optional<PlainStream> own_stream_;
  PlainStream* stream_ = nullptr;
  View streamed_;  // What the stream gave last.
  u64 streamed_end_ = 0;
  std::optional<u64> plain_size_;  // Of a file that is not compressed.
  Bytes buffer_;
  std::optional<DescriptorSource> source_;
  std::optional<parity::RepairedSource> repaired_;
  std::optional<Reader> reader_;
  std::optional<tar::ReaderBytes> reader_bytes_;
  std::exception_ptr damage_;
};

}  // namespace kbzip::folder
