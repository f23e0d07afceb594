// The lzip format: members of a header, raw LZMA with an end marker, and a trailer.
#pragma once

#include <functional>
#include <optional>

#include "model/codec/lzma/raw_stream.hpp"

namespace kbzip::lzip {

inline constexpr std::string_view kSignature = "LZIP";
inline constexpr size_t kHeaderSize = 6;
inline constexpr size_t kTrailerSize = 20;
inline constexpr size_t kMaxDictionary = 512 * kMiB;

/// The input for each member: twice the dictionary, as plzip has it.
size_t member_data_size(int level);

Bytes encode_member(View data, int level);

/// What the trailer at the end of `bytes` claims.
struct Trailer {
  u32 crc;
  u64 data_size;
  u64 member_size;
};
Trailer read_trailer(View bytes);

/// The dictionary that the header at the start of `bytes` asks for.
size_t dictionary_size(View bytes);

/// Decodes any number of members, from pieces of any size.
class Decoder {
 public:
  using Emit = std::function<void(View)>;

  /// Refuses members whose dictionary is larger than `dictionary_limit`.
  explicit Decoder(u64 dictionary_limit = UINT64_MAX) : dictionary_limit_(dictionary_limit) {}

  /// Returns how many bytes it took, which is all unless it meets trailing garbage.
  size_t feed(View bytes, const Emit& emit);
  /// Reports damage if the input ended inside a member.
  void finish();

  [[nodiscard]] bool between_members() const { return !stream_ && held_.empty() && !trailing_garbage_; }
  [[nodiscard]] bool trailing_garbage() const { return trailing_garbage_; }

  /// The bytes that were taken for a header and are none.
  [[nodiscard]] View garbage() const { return held_; }

 private:
  bool gather(View& bytes, size_t count);
  void start_member();
  void decode_body(View& bytes, const Emit& emit);
  void end_member();

  u64 dictionary_limit_;
  std::optional<lzma::RawStream> stream_;
  bool body_ended_ = false;
  bool trailing_garbage_ = false;
  Bytes held_;  // Of a header or trailer.
  Trailer seen_{};
};

}  // namespace kbzip::lzip
