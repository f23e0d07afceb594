#pragma once

#include <optional>

#include "archive/plain_stream.hpp"
#include "container/parity/repaired_source.hpp"

namespace kbzip::folder {

/// The bytes of the tar in an archive.
///
/// Decoding all in order is quickest. But where the archive allows it, this seeks instead if only a part is wanted, and
/// from the first damage on, so that what follows can still be read.
class TarInput {
 public:
  enum class Need { kAll, kPart };

  /// `path` is empty for standard input.
  TarInput(int descriptor, const std::string& path, const Options& options, Need need);
  /// Never seeks.
  explicit TarInput(PlainStream& stream) : stream_(&stream) {}
  explicit TarInput(const Reader& reader) : reader_(&reader) {}

  /// Empty at the end. Where it seeks, it decodes no more than `needed` bytes.
  View next(u64 needed);

  [[nodiscard]] bool can_seek() const { return reader_ != nullptr; }
  [[nodiscard]] u64 position() const { return position_; }
  void seek(u64 position) { position_ = std::min(position, reader_->size()); }
  /// Passes damage, and stops at the next header or the end.
  void seek_header();

  /// Decodes what follows the tar, for its checksums, and throws any damage that has made it seek.
  /// Returns how much of the archive was made good from its parity.
  u64 finish();

 private:
  bool start_seeking();
  bool start_repairing();
  [[nodiscard]] bool is_readable(u64 block) const;

  int descriptor_ = -1;
  off_t start_ = -1;  // Of the archive in a file that can seek.
  Options options_;
  std::optional<PlainStream> own_stream_;
  std::optional<DescriptorSource> source_;
  std::optional<parity::RepairedSource> repaired_;
  std::optional<Reader> own_reader_;
  PlainStream* stream_ = nullptr;
  const Reader* reader_ = nullptr;
  std::exception_ptr damage_;
  u64 position_ = 0;
  Bytes buffer_;
};

}  // namespace kbzip::folder
