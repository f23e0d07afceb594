#include <span>

#include "model/codec/bzip2/byte_set.hpp"
#include "model/codec/bzip2/mtf_list.hpp"
#include "model/codec/bzip2/symbols.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

constexpr size_t kBatch = 2048;

/// Writes a run's length in bijective base 2: the bits of `run` + 1 below its highest. May write 3 symbols too many.
inline u16* put_run(u16* out, u32 run) {
  u32 bits = run + 1;
  for (; bits >= 32; bits >>= 1U) *out++ = bits & 1U;
  store<u64>(out, (bits & 15U) * u64{0x0000200040008001} & 0x0001000100010001);
  return out + (31 - __builtin_clz(bits));
}

/// Lists the places from `start` on, for one batch, where a byte differs from the one before.
inline std::span<u32> find_changes(View column, size_t start, u32* changes) {
  const size_t end = std::min(start + kBatch, column.size());
  u32* out = changes;
  for (; start + 64 <= end; start += 64)
    out = put_bit_positions(out, ~equal_mask(&column[start], &column[start - 1]), start);
  for (; start < end; ++start) {
    if (column[start] != column[start - 1]) *out++ = start;
  }
  return {changes, out};
}

UsedBytes find_used_bytes(View column) {
  ByteSet seen;
  seen.add(column);
  UsedBytes used;
  unsigned unused = 256;
  for (unsigned byte = 0; byte < 256; ++byte)
    used.bytes[seen.has(byte) ? used.count++ : --unused] = static_cast<u8>(byte);
  return used;
}

struct Cursor {
  u16* out;
  u32 run_start;
  u32 deep_ranks;
};

template <bool kDeep>
[[gnu::always_inline]] inline Cursor code_changes(const u8* column, std::span<const u32> changes, MtfList& list,
                                                  Cursor at) {
  at.deep_ranks = 0;
  for (const u32 change : changes) {
    at.out = put_run(at.out, change - at.run_start);
    const unsigned rank = list.find<kDeep>(column[change]);
    *at.out++ = static_cast<u16>(rank + 1);
    at.deep_ranks += rank >= MtfList::kHeadSize ? 1 : 0;
    at.run_start = change + 1;
  }
  return at;
}

UsedBytes code_column(View column, std::span<u16>& symbols) {
  const UsedBytes used = find_used_bytes(column);
  std::array<u8, 256> order = used.bytes;
  MtfList list(order);
  Cursor at{symbols.data(), 0, 0};
  std::array<u32, kBatch + 64> buffer;
  if (column[0] != order[0]) {
    buffer[0] = 0;
    at = code_changes<false>(column.data(), {buffer.data(), 1}, list, at);
  }
  for (size_t start = 1; start < column.size(); start += kBatch) {
    const std::span<u32> changes = find_changes(column, start, buffer.data());
    at = size_t{at.deep_ranks} * 8 > changes.size() ? code_changes<true>(column.data(), changes, list, at)
                                                    : code_changes<false>(column.data(), changes, list, at);
  }
  at.out = put_run(at.out, column.size() - at.run_start);
  *at.out++ = static_cast<u16>(used.alphabet_size() - 1);
  symbols = {symbols.data(), at.out};
  return used;
}

KBZIP_KERNEL_END

template <>
UsedBytes make_symbols<kTier>(View last_column, std::span<u16>& symbols) {
  return code_column(last_column, symbols);
}

}  // namespace kbzip::bzip2
