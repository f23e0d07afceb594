// Each step goes from a row to that of the rotation one byte earlier, so bytes come out back to front.
//
// ChainWalk needs nothing extra in the file. One row in every 1,024 is a start. A lane walks from a start until it
// meets another, which gives a piece of the text and names the piece before it; the pieces are joined afterwards.
// The steps form a permutation whatever the input, so no row is visited twice and every walk ends.
#include "sort/inverse_bwt.hpp"

namespace kbzip {
namespace {

constexpr unsigned kSpacingBits = 10;
constexpr u32 kSpacingMask = (1U << kSpacingBits) - 1;
constexpr u32 kLanes = 32;
// An odd number of cache lines, so that the lanes write to different cache sets.
constexpr u32 kRoundSteps = 25 * 64;

/// The first row that starts with each byte.
std::array<u32, 256> first_rows(const std::array<u32, 256>& tallies) {
  std::array<u32, 256> first;
  u32 total = 0;
  for (unsigned byte = 0; byte < 256; ++byte) first[byte] = std::exchange(total, total + (tallies[byte] >> 8U));
  return first;
}

}  // namespace

std::array<u32, 256> LastColumn::empty_tallies() {
  std::array<u32, 256> tallies;
  for (u32 byte = 0; byte < 256; ++byte) tallies[byte] = byte;
  return tallies;
}

class ChainWalk::Walker {
 public:
  Walker(ChainWalk& owner, const LastColumn& column, u32 origin)
      : rows_(column.rows.data()),
        first_(first_rows(column.tallies)),
        size_(column.rows.size()),
        key_(scramble(origin)),
        starts_(divide_up(size_, kSpacingMask + 1)),
        pieces_(owner.pieces_),
        bytes_(owner.pieces_bytes_) {
    pieces_.resize(starts_);
    if (start_row(starts_ - 1) >= size_) --starts_;
    bytes_.clear();
    bytes_.reserve(size_ + size_t{kLanes} * kLanes * kRoundSteps / 2);
  }

  void walk_all() {
    while (lanes_ < kLanes && next_start_ < starts_) take_start(lanes_++);
    while (lanes_ > 0) {
      const size_t base = bytes_.size();
      bytes_.extend(size_t{lanes_} * kRoundSteps);
      for (u32 lane = 0; lane < lanes_; ++lane) pieces_[piece_[lane]].end = base + (lane + 1) * kRoundSteps;
      const u32 left = lanes_ == kLanes ? walk_round<true>(base) : walk_round<false>(base);
      u32 busy = 0;
      for (u32 lane = 0; lane < lanes_; ++lane) {
        if (piece_[lane] == kIdle) continue;
        // An unfinished piece goes on as a new one in the next round's space.
        pieces_[piece_[lane]].begin = base + lane * kRoundSteps + left;
        pieces_[piece_[lane]].previous = pieces_.size();
        row_[busy] = row_[lane];
        piece_[busy++] = pieces_.size();
        pieces_.emplace_back();
      }
      lanes_ = busy;
    }
  }

 private:
  static constexpr u32 kIdle = ~0U;

  // Plain multiples of 1,024 would all lie in one copy of a block that holds the same text twice.
  static u32 scramble(u32 row) { return (row ^ row >> kSpacingBits) & kSpacingMask; }
  [[nodiscard]] u32 start_row(u32 piece) const { return piece << kSpacingBits | ((key_ ^ piece) & kSpacingMask); }

  void take_start(u32 lane) {
    piece_[lane] = next_start_;
    row_[lane] = start_row(next_start_++);
  }

  /// Ends a lane's piece at `at`. Returns false if there is no start left to go on from.
  [[gnu::noinline]] bool turn_over(u32 lane, u32 at) {
    pieces_[piece_[lane]].begin = at;
    pieces_[piece_[lane]].previous = row_[lane] >> kSpacingBits;
    piece_[lane] = kIdle;
    if (next_start_ == starts_) return false;
    take_start(lane);
    pieces_[piece_[lane]].end = at;
    return true;
  }

  /// Steps all lanes together until their space is full or one falls idle. Returns the steps not taken.
  template <bool kAllLanes>
  u32 walk_round(size_t base) {
    const u32* rows = rows_;
    const u32 key = key_;
    const u32 lanes = kAllLanes ? kLanes : lanes_;
    u8* const out = &bytes_[base];
    u32 left = kRoundSteps;
    for (bool busy = true; busy && left > 0;) {
      --left;
#pragma GCC unroll 8
      for (u32 lane = 0; lane < lanes; ++lane) {
        const u32 entry = rows[row_[lane]];
        const u32 row = first_[entry & 0xFFU] + (entry >> 8U);
        (out + left)[size_t{lane} * kRoundSteps] = static_cast<u8>(entry);
        row_[lane] = row;
        __builtin_prefetch(rows + row);
        if (scramble(row) == key) [[unlikely]] {
          busy &= turn_over(lane, base + lane * kRoundSteps + left);
        }
      }
    }
    return left;
  }

  const u32* rows_;
  std::array<u32, 256> first_;
  size_t size_;
  u32 key_;
  u32 starts_;
  std::vector<Piece>& pieces_;
  Bytes& bytes_;
  u32 next_start_ = 0;
  u32 lanes_ = 0;
  std::array<u32, kLanes> row_{};
  std::array<u32, kLanes> piece_{};
};

void ChainWalk::invert(const LastColumn& column, u32 origin, u8* out) {
  Walker(*this, column, origin).walk_all();
  const size_t size = column.rows.size();
  size_t at = size;
  u32 index = origin >> kSpacingBits;
  do {
    const Piece& piece = pieces_[index];
    at -= piece.end - piece.begin;
    std::memcpy(out + at, &pieces_bytes_[piece.begin], piece.end - piece.begin);
    index = piece.previous;
  } while (index != origin >> kSpacingBits);
  // The walk of a periodic block comes round after one period.
  if (at != 0) std::memmove(out, out + at, size - at);
  for (size_t filled = size - at; filled < size; filled *= 2)
    std::memcpy(out + filled, out, std::min(filled, size - filled));
}

void invert_sampled(MutableView block, std::span<const u32> sampled_rows, unsigned shift) {
  constexpr size_t kBurst = 64;
  Array<u32> rows(block.size());
  std::array<u32, 256> tallies = LastColumn::empty_tallies();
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
