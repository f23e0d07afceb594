#include "model/codec/lzma/lzip.hpp"

#include <array>

#include "base/byte_io.hpp"
#include "base/input.hpp"

namespace kbzip::lzip {
namespace {

constexpr u8 kVersion = 1;
constexpr size_t kMinDictionary = 4 * kKiB;

/// lzip's levels, from its manual.
struct Level {
  u32 dictionary_kib;
  u32 match_length;
};
constexpr std::array<Level, 10> kLevels{{{64, 16},
                                         {1024, 5},
                                         {1536, 6},
                                         {2048, 8},
                                         {3072, 12},
                                         {4096, 20},
                                         {8192, 36},
                                         {16384, 68},
                                         {24576, 132},
                                         {32768, 273}}};

/// A power of two, less up to seven sixteenths of it.
size_t decode_dictionary(u8 code) {
  const size_t base = size_t{1} << (code & 31U);
  return base > kMinDictionary ? base - base / 16 * (code >> 5U) : base;
}

u8 encode_dictionary(size_t size) {
  u8 code = std::bit_width(size - 1);
  while (code < 0xE0 && size > kMinDictionary && decode_dictionary(code + 0x20) >= size) code += 0x20;
  return code;
}

std::array<lzma_filter, 2> chain_of(lzma_options_lzma& options) {
  return {{{LZMA_FILTER_LZMA1, &options}, {LZMA_VLI_UNKNOWN, nullptr}}};
}

}  // namespace

size_t member_data_size(int level) { return std::max(kMiB, 2 * kKiB * kLevels[level].dictionary_kib); }

Bytes encode_member(View data, int level) {
  lzma_options_lzma options = lzma::preset(level == 0 ? 0 : lzma::kDefaultLevel);
  options.dict_size = std::clamp(data.size(), kMinDictionary, kLevels[level].dictionary_kib * kKiB);
  if (level != 0) options.nice_len = kLevels[level].match_length;
  Bytes out(as_view(kSignature));
  out.push_back(kVersion);
  out.push_back(encode_dictionary(options.dict_size));
  lzma::RawStream(lzma::RawStream::kEncode, chain_of(options).data()).encode_all(data, out);
  put_fixed<u32>(out, lzma_crc32(data.data(), data.size(), 0));
  put_fixed<u64>(out, data.size());
  put_fixed<u64>(out, out.size() + sizeof(u64));
  return out;
}

Trailer read_trailer(View bytes) {
  ByteReader in(bytes.last(kTrailerSize));
  return {in.fixed<u32>(), in.fixed<u64>(), in.fixed<u64>()};
}

size_t dictionary_size(View bytes) { return decode_dictionary(bytes[kHeaderSize - 1]); }

bool Decoder::gather(View& bytes, size_t count) {
  const View part = slice(bytes, 0, count - held_.size());
  held_.append(part);
  bytes = bytes.subspan(part.size());
  return held_.size() == count;
}

void Decoder::start_member() {
  size_t matching = 0;
  for (size_t i = 0; i < kSignature.size(); ++i) matching += held_[i] == as_view(kSignature)[i] ? 1 : 0;
  trailing_garbage_ = matching < 2;
  if (trailing_garbage_) return;
  require(matching == kSignature.size(), "a member's header is corrupt");
  if (held_[4] != kVersion)
    throw Error(ErrorKind::kNewerFormat, "lzip format version " + std::to_string(held_[4]) + " is not supported");
  lzma_options_lzma options = lzma::preset(0);
  const size_t dictionary = dictionary_size(held_);
  require(dictionary >= kMinDictionary && dictionary <= kMaxDictionary, "a member's dictionary size is invalid");
  if (dictionary > dictionary_limit_) {
    throw Error(ErrorKind::kResources, "a dictionary of " + std::to_string(divide_up(dictionary, kMiB)) +
                                           " MiB is more than the memory limit allows");
  }
  options.dict_size = dictionary;
  stream_.emplace(lzma::RawStream::kDecode, chain_of(options).data());
  seen_ = {0, 0, kHeaderSize + kTrailerSize};
  body_ended_ = false;
  held_.clear();
}

void Decoder::decode_body(View& bytes, const Emit& emit) {
  Bytes piece(256 * kKiB);
  seen_.member_size += bytes.size();
  for (MutableView room; !body_ended_ && room.empty();) {
    room = piece;
    body_ended_ = stream_->step(bytes, room);
    const View decoded(piece.data(), piece.size() - room.size());
    seen_.crc = lzma_crc32(decoded.data(), decoded.size(), seen_.crc);
    seen_.data_size += decoded.size();
    emit(decoded);
  }
  seen_.member_size -= bytes.size();
}

void Decoder::end_member() {
  const Trailer stored = read_trailer(held_);
  require(checksums_agree(stored.crc, seen_.crc), "data integrity error: a member's CRC does not match");
  require(stored.data_size == seen_.data_size && stored.member_size == seen_.member_size,
          "a member's sizes do not match");
  stream_.reset();
  held_.clear();
}

size_t Decoder::feed(View bytes, const Emit& emit) {
  const size_t offered = bytes.size();
  while (!bytes.empty() && !trailing_garbage_) {
    if (!stream_) {
      if (gather(bytes, kHeaderSize)) start_member();
    } else if (!body_ended_) {
      decode_body(bytes, emit);
    } else if (gather(bytes, kTrailerSize)) {
      end_member();
    }
  }
  return offered - bytes.size();
}

void Decoder::finish() {
  if (between_members() || trailing_garbage_) return;
  require(!stream_ && !starts_with(as_view(kSignature), slice(View(held_), 0, kSignature.size())), kEndsEarly);
  trailing_garbage_ = true;
}

}  // namespace kbzip::lzip
