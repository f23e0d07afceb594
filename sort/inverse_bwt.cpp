// Each step goes from a row to that of the rotation one byte earlier, so bytes come out back to front.
//
// ChainWalk needs nothing extra in the file. One row in every 512 is a start. A lane walks from a start until it
// meets another, which gives a chain of the text and names the chain before it; the chains are joined afterwards.
// A start's word is set aside for a mark, so that a step needs only a test of its sign.
// The steps form a permutation whatever the input, so no row is visited twice and every walk ends.
#include "sort/inverse_bwt.hpp"

#include <utility>

#include <numeric>

#include "sort/last_column.hpp"

namespace kbzip {
namespace {

constexpr unsigned kSpacingBits = 9;
constexpr u32 kSpacingMask = (1U << kSpacingBits) - 1;
// Fewer leave the misses waiting, and more outnumber those that a core can have at once.
constexpr u32 kLanes = 40;
// An odd number of cache lines, so that the lanes write to different cache sets.
constexpr u32 kRoundSteps = 15 * 64;
// Once the starts run out, a round ends as soon as a lane does, and the rest of its space is lost.
constexpr u32 kLateRoundSteps = 3 * 64;

constexpr size_t round_steps(bool has_all_lanes) { return has_all_lanes ? kRoundSteps : kLateRoundSteps; }

/// The first row that starts with each byte.
std::array<u32, 256> first_rows(const std::array<u32, 256>& tallies) {
  std::array<u32, 256> first;
  u32 total = 0;
  for (unsigned byte = 0; byte < 256; ++byte) first[byte] = std::exchange(total, total + (tallies[byte] >> 8U));
  return first;
}

constexpr u32 kStartMark = 1U << 31U;  // With the number of the chain that starts there.
constexpr u32 kIdle = ~0U;

}  // namespace

class ChainWalk::Walker {
 public:
  Walker(std::vector<Chain>& chains, std::span<u32> rows, u32 origin, Bytes& bytes)
      : rows_(rows.data()), chains_(chains), bytes_(bytes) {
    chains_.clear();
    for (u32 chain = 0; start_row(chain, origin) < rows.size(); ++chain)
      chains_.push_back({.first_word = std::exchange(rows[start_row(chain, origin)], kStartMark | chain)});
    starts_ = chains_.size();
    bytes_.clear();
    bytes_.reserve(rows.size() + size_t{kLanes} * (kRoundSteps + kLanes * kLateRoundSteps / 2));
    // Every lane begins by meeting a start, and so takes its first chain.
    lanes_ = std::min(kLanes, starts_);
    row_.fill(origin);
    chain_.fill(kIdle);
  }

  void walk_all() {
    while (lanes_ > 0) {
      const size_t base = bytes_.size();
      const size_t steps = round_steps(lanes_ == kLanes);
      bytes_.extend(lanes_ * steps);
      for (u32 lane = 0; lane < lanes_; ++lane) {
        if (chain_[lane] != kIdle) chains_[chain_[lane]].end = base + (lane + 1) * steps;
      }
      const u32 left = lanes_ == kLanes ? walk_round<true>(base) : walk_round<false>(base);
      u32 busy = 0;
      for (u32 lane = 0; lane < lanes_; ++lane) {
        if (chain_[lane] == kIdle) continue;
        // An unfinished chain goes on as a new one in the next round's space.
        chains_[chain_[lane]].begin = base + lane * steps + left;
        chains_[chain_[lane]].previous = chains_.size();
        row_[busy] = row_[lane];
        chain_[busy++] = chains_.size();
        chains_.emplace_back();
      }
      lanes_ = busy;
    }
  }

 private:
  /// `origin` is one of them. Plain multiples of 512 would all lie in one copy of a block that holds a text twice.
  static u32 start_row(u32 chain, u32 origin) {
    return chain << kSpacingBits | ((origin ^ origin >> kSpacingBits ^ chain) & kSpacingMask);
  }

  /// Ends a lane's chain at `at`, where it has met `mark`. Returns the first word of its next chain, if one is left.
  [[gnu::noinline]] u32 turn_over(u32 lane, u32 mark, u32 at) {
    if (chain_[lane] != kIdle) {
      chains_[chain_[lane]].begin = at;
      chains_[chain_[lane]].previous = mark - kStartMark;
    }
    if (next_start_ == starts_) {
      chain_[lane] = kIdle;
      has_idle_lane_ = true;
      return 0;
    }
    chain_[lane] = next_start_++;
    chains_[chain_[lane]].end = at;
    return chains_[chain_[lane]].first_word;
  }

  /// Steps all lanes together until their space is full or one falls idle. Returns the steps not taken.
  template <bool kAllLanes>
  u32 walk_round(size_t base) {
    const u32* rows = rows_;
    const size_t lanes = kAllLanes ? kLanes : lanes_;
    constexpr size_t kSteps = round_steps(kAllLanes);
    u8* const floor = &bytes_[base];
    u8* out = floor + kSteps;
    has_idle_lane_ = false;
    while (!has_idle_lane_ && out > floor) {
      --out;
#pragma GCC unroll 40
      for (size_t lane = 0; lane < lanes; ++lane) {
        u32 word = rows[row_[lane]];
        if ((word & kStartMark) != 0) [[unlikely]] {
          word = turn_over(lane, word, out + 1 + lane * kSteps - bytes_.data());
        }
        out[lane * kSteps] = static_cast<u8>(word);
        const u32 row = word >> LastColumn::kByteBits;
        row_[lane] = row;
        __builtin_prefetch(rows + row);
      }
    }
    return out - floor;
  }

  std::array<u32, kLanes> row_{};
  std::array<u32, kLanes> chain_{};
  const u32* rows_;
  std::vector<Chain>& chains_;
  Bytes& bytes_;
  u32 starts_ = 0;
  u32 next_start_ = 0;
  u32 lanes_ = 0;
  bool has_idle_lane_ = false;
};

View ChainWalk::invert(std::span<u32> rows, u32 origin, Bytes& scratch) {
  Walker(chains_, rows, origin, scratch).walk_all();
  auto* const out = reinterpret_cast<u8*>(rows.data());
  const size_t size = rows.size();
  size_t at = size;
  u32 index = origin >> kSpacingBits;
  do {
    const Chain& chain = chains_[index];
    at -= chain.end - chain.begin;
    std::memcpy(out + at, scratch.data() + chain.begin, chain.end - chain.begin);
    index = chain.previous;
  } while (index != origin >> kSpacingBits);
  // The walk of a periodic block comes round after one period.
  if (at != 0) std::memmove(out, out + at, size - at);
  for (size_t filled = size - at; filled < size; filled *= 2)
    std::memcpy(out + filled, out, std::min(filled, size - filled));
  if (scratch.size() < size) scratch.resize(size);
  return {out, size};
}

void invert_sampled(MutableView block, std::span<const u32> sampled_rows, unsigned shift) {
  constexpr size_t kBurst = 64;
  Array<u32> rows(block.size());
  // For each row: its byte, and above that how often the byte occurred in earlier rows.
  std::array<u32, 256> tallies;
  std::iota(tallies.begin(), tallies.end(), 0);
  for (size_t i = 0; i < block.size(); ++i) rows[i] = std::exchange(tallies[block[i]], tallies[block[i]] + 0x100);
  const std::array<u32, 256> first = first_rows(tallies);
  const auto step = [&first, table = rows.data()](u32& row) {
    const u32 entry = table[row];
    row = first[entry & 0xFFU] + (entry >> 8U);
    __builtin_prefetch(table + row);
    return static_cast<u8>(entry);
  };

  // A chain starts from the sample after its stretch. The last stretch is short, and joins in late.
  const size_t stretch = size_t{1} << shift;
  std::vector<u32> chains(sampled_rows.size());
  std::rotate_copy(sampled_rows.begin(), sampled_rows.begin() + 1, sampled_rows.end(), chains.begin());
  const size_t last_start = (chains.size() - 1) * stretch;
  size_t last_length = block.size() - last_start;
  while (last_length % kBurst != 0) block[last_start + --last_length] = step(chains.back());
  // Stretches lie a power of two apart and would share cache sets, so bytes gather here first.
  std::vector<std::array<u8, kBurst>> bursts(chains.size());
  for (size_t left = stretch; left > 0; left -= kBurst) {
    const size_t active = chains.size() - (left > last_length ? 1 : 0);
    u32* const chain_rows = chains.data();
    std::array<u8, kBurst>* const burst = bursts.data();
    for (size_t i = kBurst; i-- > 0;) {
      for (size_t chain = 0; chain < active; ++chain) burst[chain][i] = step(chain_rows[chain]);
    }
    for (size_t chain = 0; chain < active; ++chain) store(&block[chain * stretch + left - kBurst], burst[chain]);
  }
}

}  // namespace kbzip
