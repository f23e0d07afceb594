// Models the BWT's last column as runs: which byte, then how many.
//
// The byte is offered from a move-to-front list, one candidate at a time, so that each yes or no knows both the
// rank and the byte. Where ranks are large, offers would be many and mostly refused: the model then stops early and
// spells the byte in bits. docs/format/ specifies all of this, and any change here is a change of format.
#pragma once

#include <numeric>

#include "base/fail.hpp"
#include "model/codec/additive_mixer.hpp"

namespace kbzip::ac {

/// Large, so keep it on the heap.
class RunModel {
 public:
  RunModel() { std::iota(list_.begin(), list_.end(), 0); }

  /// The first run's byte is stored apart, since every other differs from the one before.
  void start_with(u8 byte) { move_to_front(byte); }

  template <class Coder>
  [[gnu::always_inline]] u8 code_byte(Coder& coder, u8 byte) {
    const u32 offers = mean_rank_ < kFewOffersFrom ? kManyOffers : (mean_rank_ < kNoOffersFrom ? kFewOffers : 0);
    const Past past{runs_, offer_by_ranks_[ranks_ & 0x1FFU], offer_by_pair_[list_[0]], offer_by_widths_[widths_ & 7U]};
    u32 rank = 1;
#pragma GCC unroll 16
    for (; rank <= kManyOffers; ++rank) {
      if (rank > offers || offer(coder, rank, past, list_[rank] == byte)) break;
    }
    // The list holds all 256 bytes, so the rank that is found fits a byte too.
    if (rank > offers) rank = static_cast<u8>(find_byte(list_, 0, spell(coder, byte, offers)));
    move_to_front(rank);
    const u32 level = level_of(rank);
    ranks_ = ranks_ << 3U | level;
    mean_rank_ += static_cast<int>(level * 256 - mean_rank_) >> 4;
    Symbol& symbol = symbols_[list_[0]];
    symbol.quick_heat = warmed(heat(runs_ - symbol.last_run, symbol.quick_heat, kQuickCooling));
    symbol.slow_heat = warmed(heat(runs_ - symbol.last_run, symbol.slow_heat, kSlowCooling));
    symbol.last_run = ++runs_;
    return list_[0];
  }

  /// Codes the length of the run whose byte was coded last: its bit width in unary, then its lower bits.
  template <class Coder>
  [[gnu::always_inline]] u32 code_length(Coder& coder, u32 length) {
    const u32 byte = list_[0];
    Symbol& symbol = symbols_[byte];
    const u32 wanted = std::bit_width(length) - 1;
    Grid<8>& by_recent = length_by_recent_[(widths_ & 0x3FU) << 6U | (ranks_ & 0x3FU)];
    Grid<8>& by_mean = length_by_mean_[mean_width_ >> 6U][symbol.mean_width >> 6U];
    u32 width = 0;
#pragma GCC unroll 23
    for (; width < kMaxWidth; ++width) {
      const u32 step = std::min(width, 7U);
      const std::array weights{&length_by_byte_[byte][width], &by_recent[step], &by_mean[step]};
      if (!code_branch<4, 6, 5>(coder, width < wanted, weights)) break;
    }
    u32 value = 1;
    for (u32 bit = width; bit-- > 0;) {
      const u32 node = value < 32 ? value : 0;
      const u32 like_last = symbol.length >> (bit + 1) == value ? 1 + (symbol.length >> bit & 1U) : 0;
      const std::array weights{&digit_by_node_[width][node], &digit_by_last_[width][bit][like_last]};
      value = 2 * value + (code_mixed<6, 6>(coder, (length >> bit & 1U) != 0, weights) ? 1 : 0);
    }
    const u32 level = std::min(width, 7U);
    symbol.length = value;
    symbol.mean_width += static_cast<int>(level * 256 - symbol.mean_width) >> 2;
    widths_ = widths_ << 3U | level;
    mean_width_ += static_cast<int>(level * 256 - mean_width_) >> 3;
    return value;
  }

 private:
  static constexpr u32 kMaxWidth = 23;
  // More offers gain next to nothing on text, and take longer on anything else.
  static constexpr u32 kManyOffers = 16;
  static constexpr u32 kFewOffers = 3;
  static constexpr u32 kFewOffersFrom = 896;
  static constexpr u32 kNoOffersFrom = 1280;
  static constexpr int kQuickCooling = 128;
  static constexpr int kSlowCooling = 4;

  template <size_t kFirst, size_t... kRest>
  struct Grid : std::array<Grid<kRest...>, kFirst> {};
  template <size_t kFirst>
  struct Grid<kFirst> : std::array<Weight, kFirst> {};

  /// What all offers of one byte share. The compiler cannot tell that learning leaves it alone.
  struct Past {
    u32 runs;
    Grid<8>& by_ranks;
    Grid<256>& by_pair;
    Grid<32, 8>& by_widths;
  };

  /// A byte's heat rises with each of its runs and falls with all others. It is stored as of its last run.
  struct Symbol {
    u32 last_run;
    u16 quick_heat;
    u16 slow_heat;
    u32 mean_width;
    u32 length;
  };

  /// 1, 2, 3-4, 5-8 and so on give 0, 1, 2, 3, up to 7.
  static u32 level_of(u32 rank) { return std::min<u32>(std::bit_width(rank - 1), 7); }
  static u32 heat(u32 age, int stored, int cooling) { return std::max(0, stored - static_cast<int>(age) * cooling); }
  static u16 warmed(u32 heat) { return heat + ((4095 - heat) >> 3U); }

  void move_to_front(u32 rank) {
    const u8 byte = list_[rank];
    if (rank < 8) {
      const u64 head = load<u64>(list_.data());
      const u64 kept = ~u64{0xFF} << (8 * rank);
      store(list_.data(), (head & kept) | (head << 8U & ~kept) | byte);
    } else {
      std::memmove(&list_[1], list_.data(), rank);
      list_[0] = byte;
    }
  }

  template <class Coder>
  [[gnu::always_inline]] bool offer(Coder& coder, u32 rank, const Past& past, bool right) {
    const u32 byte = list_[rank];
    const Symbol& symbol = symbols_[byte];
    const u32 step = std::min(rank - 1, 7U);
    const u32 quick = heat(past.runs - symbol.last_run, symbol.quick_heat, kQuickCooling) >> 8U;
    const u32 slow = heat(past.runs - symbol.last_run, symbol.slow_heat, kSlowCooling) >> 8U;
    const std::array weights{&offer_by_rank_[rank - 1],
                             &past.by_ranks[step],
                             &offer_by_byte_[byte],
                             &past.by_pair[byte],
                             &offer_by_heat_[quick][slow][step],
                             &past.by_widths[symbol.mean_width >> 6U][step]};
    return code_branch<5, 6, 5, 4, 5, 6>(coder, right, weights);
  }

  template <class Coder>
  [[gnu::always_inline]] u8 spell(Coder& coder, u8 byte, u32 offers) {
    std::array<u32, 16> refused{};
    for (u32 rank = 0; rank <= offers; ++rank) refused[list_[rank] >> 4U] |= 1U << (list_[rank] & 15U);
    const u32 mode = std::min(offers, 4U);
    const u32 first = list_[offers + 1] | 0x100U;
    const u32 second = list_[offers + 2] | 0x100U;
    u32 node = 1;
#pragma GCC unroll 8
    for (u32 done = 0; done < 8; ++done) {
      const u32 bit = 7 - done;
      const auto hint = [&](u32 likely) { return likely >> (bit + 1) == node ? 1 + (likely >> bit & 1U) : 0; };
      const u32 base = (node << (bit + 1)) & 0xFFU;
      const u32 taken = bit < 3 ? refused[base >> 4U] >> (base & 15U) & ((1U << (2U << bit)) - 1) : 0;
      const std::array weights{&spell_by_node_[node], &spell_by_pair_[list_[0]][node],
                               &spell_by_hints_[mode][bit][hint(first)][hint(second)], &spell_by_refused_[bit][taken]};
      node = 2 * node + (code_mixed<3, 3, 5, 3>(coder, (byte >> bit & 1U) != 0, weights) ? 1 : 0);
    }
    return static_cast<u8>(node);
  }

  std::array<u8, 256> list_{};
  std::array<Symbol, 256> symbols_{};
  u32 runs_ = 0;
  u32 ranks_ = 0;
  u32 mean_rank_ = 0;
  u32 widths_ = 0;
  u32 mean_width_ = 0;

  Grid<kManyOffers> offer_by_rank_{};
  Grid<512, 8> offer_by_ranks_{};
  Grid<256> offer_by_byte_{};
  Grid<256, 256> offer_by_pair_{};
  Grid<16, 16, 8> offer_by_heat_{};
  Grid<8, 32, 8> offer_by_widths_{};
  Grid<256> spell_by_node_{};
  Grid<256, 256> spell_by_pair_{};
  Grid<5, 8, 3, 3> spell_by_hints_{};
  Grid<8, 256> spell_by_refused_{};
  Grid<256, kMaxWidth> length_by_byte_{};
  Grid<4096, 8> length_by_recent_{};
  Grid<32, 32, 8> length_by_mean_{};
  Grid<kMaxWidth + 1, 32> digit_by_node_{};
  Grid<kMaxWidth + 1, kMaxWidth, 3> digit_by_last_{};
};

}  // namespace kbzip::ac
