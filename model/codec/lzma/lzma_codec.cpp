#include "model/codec/lzma/lzma_codec.hpp"

#include <algorithm>
#include <array>

#include "base/arm64_filter.hpp"
#include "base/byte_io.hpp"

namespace kbzip::lzma {
namespace {

// A block's first byte is 0 or the filter's number in the .xz format.
constexpr u8 kNoFilter = 0;
constexpr u8 kX86 = 0x04;
constexpr u8 kArm64 = 0x0A;

/// Counts calls to nearby addresses. Random bytes have one in 32,000; machine code has one in 100.
u8 choose_filter(View block) {
  size_t x86 = 0;
  for (size_t i = find_byte(block, 0, 0xE8); i + 4 < block.size(); i = find_byte(block, i + 1, 0xE8)) {
    x86 += block[i + 4] == 0 || block[i + 4] == 0xFF ? 1 : 0;
  }
  size_t arm64 = 0;

  for (size_t i = 0; i + 4 <= block.size(); i += 4) {
    const u32 top = load<u32>(&block[i]) >> 20U;
    arm64 += top == 0x940 || top == 0x97F ? 1 : 0;
  }
  constexpr size_t kBytesPerCall = 700;
  constexpr size_t kFewestCalls = 16;  // A short block can reach any rate by chance.
  if (std::max(x86, arm64) < std::max(kFewestCalls, block.size() / kBytesPerCall)) return kNoFilter;
  return x86 >= arm64 ? kX86 : kArm64;
}

class Chain {
 public:
  Chain(u8 filter, size_t block_size, int level) : options_(preset(level)), first_(filter == kX86 ? 0 : 1) {
    options_.dict_size = std::max<size_t>(block_size, LZMA_DICT_SIZE_MIN);
    filters_ = {{{filter, nullptr}, {LZMA_FILTER_LZMA2, &options_}, {LZMA_VLI_UNKNOWN, nullptr}}};
  }
  [[nodiscard]] const lzma_filter* filters() const { return &filters_[first_]; }

 private:
  lzma_options_lzma options_;
  std::array<lzma_filter, 3> filters_{};
  size_t first_;
};

}  // namespace

Bytes encode(View block, int level) {
  Bytes out(1, choose_filter(block));
  Bytes filtered;
  if (out[0] == kArm64) {
    filtered.append(block);
    filter_arm64(filtered, Targets::kAbsolute);
    block = filtered;
  }
  const Chain chain(out[0], block.size(), level);
  RawStream(RawStream::kEncode, chain.filters()).encode_all(block, out);
  return Bytes(View(out));
}

void decode(View packed, MutableView block) {
  ByteReader reader(packed);
  const u8 filter = reader.byte();
  if (filter != kNoFilter && filter != kX86 && filter != kArm64) fail_newer("LZMA filter", filter);
  const MutableView whole = block;
  const Chain chain(filter, block.size(), 0);
  RawStream stream(RawStream::kDecode, chain.filters());
  View in = reader.rest();
  bool ended = stream.step(in, block);
  if (!ended && block.empty()) {
    // With the block full, liblzma may not have looked at the end marker yet.
    std::array<u8, 1> spare{};
    MutableView room = spare;
    ended = stream.step(in, room) && !room.empty();
  }
  require(ended && in.empty() && block.empty(), "an LZMA block is not of its stated size");
  if (filter == kArm64) filter_arm64(whole, Targets::kRelative);
}

}  // namespace kbzip::lzma
