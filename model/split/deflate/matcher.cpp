#include "model/split/deflate/matcher.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace kbzip::deflate {
namespace {

struct Effort {
  u16 good;  // A match this long cuts the tries for the next to a quarter.
  u16 lazy;  // One this long is taken without a look ahead. At the greedy levels, longer ones are not inserted.
  u16 nice;  // One this long ends the search.
  u16 tries;
};

constexpr std::array<Effort, 10> kEfforts{{{},
                                           {4, 4, 8, 4},
                                           {4, 5, 16, 8},
                                           {4, 6, 32, 32},
                                           {4, 4, 16, 16},
                                           {8, 16, 32, 32},
                                           {8, 16, 128, 128},
                                           {8, 32, 128, 256},
                                           {32, 128, 258, 1024},
                                           {32, 258, 258, 4096}}};
constexpr u8 kFirstLazyLevel = 4;
// The encoders keep this much of their window for the bytes ahead.
constexpr u32 kLookahead = 262;
// A shortest match from further away than this costs more than its literals.
constexpr u32 kTooFar = 4096;
constexpr u32 kShortestFiltered = 6;
constexpr u32 kRankedTries = 4096;

constexpr std::array<u32, 3> kTierBytes{6, 4, 3};
constexpr size_t kRing = 2 * kWindow;
constexpr size_t kInsertedAhead = 512;
// A link that leads beyond every window, and so ends a chain.
constexpr u32 kNoLink = UINT16_MAX;

size_t tier_for(u32 length) { return length >= kTierBytes[0] ? 0 : length >= kTierBytes[1] ? 1 : 2; }

}  // namespace

Matcher::Matcher(View plain, size_t position, const Settings& settings)
    : settings_(settings),
      text_(plain.size() + sizeof(u64), 0),
      size_(plain.size()),
      position_(position),
      head_bits_(std::clamp<unsigned>(std::bit_width(plain.size()), 8, 15)),
      heads_(kTiers << head_bits_, 0),
      links_(kTiers * kRing),
      counts_(size_t{1} << settings.hash_bits, 0),
      ordinals_(kRing) {
  std::ranges::copy(plain, text_.begin());
}

void Matcher::insert_up_to(size_t end) {
  if (end <= inserted_) return;
  // The lazy levels skip no position, and a walk sees only what lies before it. One long loop beats many short ones.
  if (settings_.level >= kFirstLazyLevel) end = std::max(end, std::min(size_, end + kInsertedAhead));
  const unsigned shift = (settings_.hash_bits + 2U) / 3U;
  const size_t mask = counts_.size() - 1;
  const unsigned head_bits = head_bits_;
  const u8* const text = text_.data();
  for (size_t at = inserted_; at < end; ++at) {
    const u64 word = load<u64>(text + at);
    ordinals_[at % kRing] =
        ++counts_[((word & 0xFFU) << 2 * shift ^ (word >> 8U & 0xFFU) << shift ^ (word >> 16U & 0xFFU)) & mask];
    // Position 0 stands for none, as it does for the encoders.
    const u32 entry = at == 0 ? 0 : at + kNoLink;
#pragma GCC unroll 3
    for (size_t tier = 0; tier < kTiers; ++tier) {
      const u64 hash = word * (0x9E3779B97F4A7C15 << (64 - 8 * kTierBytes[tier])) >> (64 - head_bits);
      const u32 head = std::exchange(heads_[(tier << head_bits) + hash], entry);
      links_[tier * kRing + at % kRing] = std::min<u32>(at + kNoLink - head, kNoLink);
    }
  }
  inserted_ = end;
}

/// Calls `visit(distance)` from the nearest on, until it returns false.
template <class Visit>
[[gnu::always_inline]] inline void Matcher::walk(size_t tier, size_t at, u32 tries, u32 farthest, Visit&& visit) const {
  const u16* const links = &links_[tier * kRing];
  const u16 ordinal = ordinals_[at % kRing];
  const u32 start = load<u32>(&text_[at]);
  for (u32 distance = links[at % kRing]; distance <= farthest; distance += links[(at - distance) % kRing]) {
    // Ordinals compare only within one of the encoder's chains.
    if ((load<u32>(&text_[at - distance]) ^ start) << 8U != 0) continue;
    const u16 tried = ordinal - ordinals_[(at - distance) % kRing];
    // The encoders reach the very edge of their window only with their first try.
    if (tried > tries || (distance == farthest && tried != 1) || !visit(distance)) return;
  }
}

/// The nearest of the longest matches at `at`, or a literal unless it is longer than `to_beat`.
Token Matcher::search(size_t at, u32 to_beat) {
  const u32 room = std::min<size_t>(kLongestMatch, size_ - at);
  if (room <= to_beat) return {};
  insert_up_to(at + 1);
  const Effort effort = kEfforts[settings_.level];
  const u32 tries = to_beat >= effort.good ? effort.tries / 4 : effort.tries;
  const u8* const here = &text_[at];
  // Not a Token, whose halves the compiler would pass through memory.
  u32 best_length = 0;
  u32 best_distance = 0;
  u32 enough = std::min<u32>(effort.nice, room);
  for (size_t tier = 0; tier < kTiers && best_length == 0; ++tier) {
    u32 longest = std::max(to_beat, kTierBytes[tier] - 1);
    if (longest < room) {
      walk(tier, at, tries, (1U << settings_.window_bits) - kLookahead, [&](u32 distance) {
        const u8* const there = here - distance;
        if (there[longest] != here[longest]) return true;
        const u32 length = common_prefix(here, there, room);
        if (length <= longest) return true;
        longest = length;
        best_length = length;
        best_distance = distance;
        return length < enough;
      });
    }
    // The next tier can only add matches too short for this one.
    enough = std::min(enough, kTierBytes[tier] - 1);
    if (kTierBytes[tier] - 1 <= to_beat) break;
  }
  const bool is_filtered = settings_.strategy == Strategy::kFiltered && best_length < kShortestFiltered;
  const bool is_too_far = best_length == kShortestMatch && best_distance > kTooFar;
  if (best_length == 0 || (settings_.level >= kFirstLazyLevel && (is_filtered || is_too_far))) return {};
  return {static_cast<u16>(best_length), static_cast<u16>(best_distance)};
}

Token Matcher::search_runs() const {
  if (position_ == 0) return {};
  const size_t length =
      common_prefix(&text_[position_], &text_[position_ - 1], std::min<size_t>(kLongestMatch, left()));
  return length < kShortestMatch ? Token() : Token{static_cast<u16>(length), 1};
}

Matcher::Prediction Matcher::predict() {
  if (settings_.strategy == Strategy::kLiteralsOnly) return {{}, 1};
  if (settings_.strategy == Strategy::kRuns) return {search_runs(), search_runs().length};
  const Token here = ahead_ ? *ahead_ : search(position_, kShortestMatch - 1);
  ahead_.reset();
  if (here.is_match() && settings_.level >= kFirstLazyLevel && here.length < kEfforts[settings_.level].lazy) {
    const Token next = search(position_ + 1, here.length);
    if (next.is_match()) ahead_ = next;
  }
  return {ahead_ ? Token() : here, here.length};
}

void Matcher::pass(Token token) {
  if (token.is_match()) ahead_.reset();
  if (settings_.level < kFirstLazyLevel && token.length > kEfforts[settings_.level].lazy) {
    insert_up_to(position_ + 1);
    inserted_ = position_ + token.length;
  }
  position_ += token.length;
}

u32 Matcher::rank_of(Token match) {
  insert_up_to(position_ + 1);
  u32 rank = 0;
  bool is_found = false;
  walk(tier_for(match.length), position_, kRankedTries, match.distance + 1, [&](u32 distance) {
    rank += common_prefix(&text_[position_], &text_[position_ - distance], match.length) == match.length ? 1 : 0;
    is_found = distance == match.distance;
    return distance < match.distance;
  });
  return is_found ? rank : 0;
}

u32 Matcher::distance_of(u32 length, u32 rank) {
  insert_up_to(position_ + 1);
  u32 found = 0;
  walk(tier_for(length), position_, kRankedTries, kWindow + 1, [&](u32 distance) {
    rank -= common_prefix(&text_[position_], &text_[position_ - distance], length) == length ? 1 : 0;
    if (rank == 0 && distance <= kWindow) found = distance;
    return rank != 0;
  });
  return found;
}

}  // namespace kbzip::deflate
