#include "base/arm64_filter.hpp"

namespace kbzip {
namespace {

constexpr u32 kCallTarget = (1U << 26U) - 1;

u32 move_call(u32 word, u32 words) { return (word & ~kCallTarget) | ((word + words) & kCallTarget); }

/// ADRP holds a page number of 21 bits: the low two in bits 29 and 30, and the others from bit 5 on.
u32 move_page(u32 word, u32 pages) {
  constexpr u32 kPageBits = 0x60FFFFE0;
  constexpr u32 kAll = 1U << 21U;
  // Only pages within 512 MiB are changed, since the others are seldom code.
  constexpr u32 kNear = 1U << 17U;
  const u32 page = (word >> 29U & 3U) | (word >> 3U & (kAll - 4));
  if ((page + kNear) % kAll >= 2 * kNear) return word;
  const u32 moved = (page + pages + kNear) % (2 * kNear) - kNear;
  return (word & ~kPageBits) | (moved & 3U) << 29U | (moved & (kAll - 4)) << 3U;
}

}  // namespace

void filter_arm64(MutableView code, Targets wanted) {
  const bool undo = wanted == Targets::kRelative;
  const u32 sign = undo ? UINT32_MAX : 1;
  for (u32 at = 0; at + 4 <= code.size(); at += 4) {
    const u32 word = load<u32>(&code[at]);
    const bool is_call = word >> 26U == 0x25;
    const bool is_page = (word & 0x9F000000) == 0x90000000;
    if (is_call) store(&code[at], move_call(word, sign * (at / 4)));
    if (is_page) store(&code[at], move_page(word, sign * (at / 4096)));
  }
}

}  // namespace kbzip
