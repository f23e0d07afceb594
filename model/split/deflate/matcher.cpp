#include "model/split/deflate/matcher.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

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
// The encoders keep this much of their window for the bytes ahead.
constexpr u32 kLookahead = 262;
// A shortest match from further away than this costs more than its literals.
constexpr u32 kTooFar = 4096;
constexpr u32 kRankedTries = 4096;
// Each false candidate is a missed branch. With a bit less, searching took a tenth longer, and a bit more gained
// nothing.
constexpr unsigned kMostHeadBits = 16;

// The lazy levels skip no position, and a walk sees only what lies before it. One long loop beats many short ones.
constexpr size_t kInsertedAhead = 2048;
static_assert(kWindow + 1 + kLongestMatch + kInsertedAhead < kRing);

template <unsigned kBytes>
size_t hash_of(u64 word, unsigned bits) {
  return word * (0x9E3779B97F4A7C15 << (64 - 8 * kBytes)) >> (64 - bits);
}

bool start_alike(const u8* a, const u8* b) { return (load<u32>(a) ^ load<u32>(b)) << 8U == 0; }

// Two words do for most matches, so the loop's end is seldom a surprise.
constexpr size_t kComparedAtOnce = 2 * sizeof(u64);

/// Up to `room`. The text has kComparedAtOnce bytes to spare at its end.
u32 match_length(const u8* here, const u8* there, u32 room) {
  for (u32 length = 0; length < room; length += kComparedAtOnce) {
    const u64 first = load<u64>(here + length) ^ load<u64>(there + length);
    const u64 second = load<u64>(here + length + sizeof(u64)) ^ load<u64>(there + length + sizeof(u64));
    if ((first | second) == 0) continue;
    const u64 if_in_second = first == 0 ? UINT64_MAX : 0;
    const u32 within = (sizeof(u64) & if_in_second) + std::countr_zero(first | (second & if_in_second)) / 8;
    return std::min(length + within, room);
  }
  return room;
}

}  // namespace

/// The limits of the encoder's search at one position.
struct Matcher::Search {
  size_t at;
  u32 room;
  u32 tries;
  u32 edge;      // The encoders reach the very edge of their window only with their first try.
  u32 farthest;  // That edge, or position 1: position 0 stands for none.

  [[nodiscard]] bool reaches(u32 distance, u32 steps) const {
    return steps <= tries && (distance != edge || steps == 1);
  }
};

Matcher::Matcher(View plain, size_t position, const Settings& settings, bool walks_plainly)
    : settings_(settings),
      has_sixes_(settings.level >= kFirstLazyLevel && !walks_plainly),
      has_fours_(has_sixes_ && settings.strategy == Strategy::kDefault),
      longest_inserted_(settings.level < kFirstLazyLevel ? kEfforts[settings.level].lazy : kLongestMatch),
      text_(plain.size() + kComparedAtOnce),
      size_(plain.size()),
      position_(position),
      head_bits_(std::clamp<unsigned>(std::bit_width(plain.size()) + 2, 8, kMostHeadBits)),
      threes_(settings.hash_bits),
      fours_(has_fours_ ? head_bits_ : 1),
      sixes_(has_sixes_ ? head_bits_ : 1) {
  std::fill_n(std::ranges::copy(plain, text_.begin()).out, kComparedAtOnce, 0);
}

template <bool kSixes, bool kFours>
void Matcher::insert_within_epoch(size_t end) {
  const unsigned shift = (settings_.hash_bits + 2U) / 3U;
  const size_t mask = (size_t{1} << settings_.hash_bits) - 1;
  const unsigned head_bits = head_bits_;
  const u8* const text = text_.data();
  for (size_t at = inserted_; at < end;) {
    size_t hash = text[at] << shift ^ text[at + 1];
    // The position before must be in the chains, and in this epoch.
    const bool may_be_run = kSixes && at % kRunStep == 0 && at % kEpoch != 0 && at + kRunStep <= end;
    if (may_be_run && std::memcmp(text + at - 1, text + at, kRunStep + sizeof(u64)) == 0) {
      const u64 word = load<u64>(text + at);
      threes_.insert_run(at, (hash << shift ^ text[at]) & mask);
      if constexpr (kFours) fours_.insert_run(at, hash_of<4>(word, head_bits));
      sixes_.insert_run(at, hash_of<6>(word, head_bits));
      at += kRunStep;
      continue;
    }
    const size_t stop = std::min(end, (at / kRunStep + 1) * kRunStep);
    for (u32 stamp = stamp_of(at); at < stop; ++at, ++stamp) {
      // Three shifts take a byte out of the mask.
      hash = hash << shift ^ text[at + 2];
      threes_.insert(at, stamp, hash & mask);
      const u64 word = load<u64>(text + at);
      if constexpr (kFours) fours_.insert(at, stamp, hash_of<4>(word, head_bits));
      if constexpr (kSixes) sixes_.insert(at, stamp, hash_of<6>(word, head_bits));
    }
  }
  inserted_ = end;
}

[[gnu::noinline]] void Matcher::insert_up_to(size_t end) {
  while (inserted_ < end) {
    for (; epoch_end_ <= inserted_; epoch_end_ += kEpoch) {
      threes_.begin_epoch();
      fours_.begin_epoch();
      sixes_.begin_epoch();
    }
    const size_t stop = std::min(end, epoch_end_);
    if (has_fours_) {
      insert_within_epoch<true, true>(stop);
    } else if (has_sixes_) {
      insert_within_epoch<true, false>(stop);
    } else {
      insert_within_epoch<false, false>(stop);
    }
  }
}

void Matcher::skip_inside(Token token) {
  insert_up_to(position_ + 1);
  inserted_ = position_ + token.length;
}

/// The encoder's own search, which ends with a match of `enough`.
[[gnu::always_inline]] inline Matcher::Match Matcher::walk_plainly(const Search& search, u32 to_beat, u32 enough) {
  const u8* const here = &text_[search.at];
  Match best;
  u32 distance = threes_.link(search.at);
  for (u32 steps = 1; distance <= search.farthest && search.reaches(distance, steps); ++steps, ++steps_) {
    const u8* const there = here - distance;
    if (there[to_beat] == here[to_beat] && start_alike(here, there)) {
      const u32 length = match_length(here, there, search.room);
      if (length > to_beat) best = {length, distance};
      if (length > to_beat && length >= enough) break;
      to_beat = std::max(to_beat, length);
    }
    distance += threes_.link(search.at - distance);
  }
  return best;
}

/// The same result, for matches of at least kBytes, from the chains of so many bytes.
template <u32 kBytes>
[[gnu::always_inline]] inline Matcher::Match Matcher::walk_in_pairs(const HashChains<u16>& chains, const Search& search,
                                                                    u32 to_beat, u32 enough) {
  assert(to_beat + 1 >= kBytes && to_beat < search.room);
  const u8* const here = &text_[search.at];
  Match best;
  u32 longest = to_beat;
  // Each of the two strings starts at some position, and its chain has been followed to some distance.
  size_t first = search.at;
  size_t last = search.at + longest + 1 - kBytes;
  u32 first_distance = chains.link(first);
  u32 last_distance = chains.link(last);
  for (u32 steps_left = search.tries;; --steps_left, ++steps_) {
    const u32 distance = std::max(first_distance, last_distance);
    if (distance > search.farthest) return best;
    // Hashes that collide could make any number of steps.
    if (steps_left == 0) [[unlikely]] {
      const bool is_beyond =
          start_alike(here, here - distance) && threes_.steps(search.at, search.at - distance) > search.tries;
      return is_beyond ? best : walk_plainly(search, to_beat, enough);
    }
    const u8* const there = here - distance;
    const u32 tail = load<u32>(here + longest - 3) ^ load<u32>(there + longest - 3);
    const u32 start = load<u32>(here) ^ load<u32>(there);
    const u32 length = (tail | start) == 0 ? match_length(here, there, search.room) : 0;
    if (length <= longest) {
      first_distance += chains.link(first - first_distance);
      last_distance += chains.link(last - last_distance);
      continue;
    }
    if (!search.reaches(distance, threes_.steps(search.at, search.at - distance))) return best;
    best = {length, distance};
    if (length >= enough) return best;
    longest = length;
    // The strings inside the match are at this distance too, so a chain can go on from there. Of its first
    // and its last, that is the one which jumps further.
    const size_t inner = search.at + length - kBytes;
    first = chains.link(inner - distance) > chains.link(search.at - distance) ? inner : search.at;
    first_distance = distance + chains.link(first - distance);
    last = inner + 1;
    last_distance = chains.link(last);
  }
}

/// Longer matches are looked for first, since any of them makes the shorter ones needless.
[[gnu::always_inline]] inline Matcher::Match Matcher::search_lazily(const Search& search, u32 to_beat) {
  const u32 enough = std::min<u32>(kEfforts[settings_.level].nice, search.room);
  if (search.room >= 6) {
    const Match match = walk_in_pairs<6>(sixes_, search, std::max(to_beat, 5U), enough);
    if (match.length != 0) return match;
  }
  // The filtered strategy drops all shorter ones.
  if (!has_fours_ || to_beat >= 5) return {};
  if (search.room >= 4) {
    const Match match = walk_in_pairs<4>(fours_, search, std::max(to_beat, 3U), std::min(enough, 5U));
    if (match.length != 0) return match;
  }
  if (to_beat >= kShortestMatch) return {};
  Search near = search;
  near.farthest = std::min(search.farthest, kTooFar);
  return walk_plainly(near, to_beat, kShortestMatch);
}

/// The nearest of the longest matches at `at`, if it is longer than `to_beat`.
[[gnu::always_inline]] inline Matcher::Match Matcher::search(size_t at, u32 to_beat) {
  constexpr u32 kShortestFiltered = 6;
  const u32 room = std::min<size_t>(kLongestMatch, size_ - at);
  if (room <= to_beat || at == 0) return {};
  const Effort effort = kEfforts[settings_.level];
  const u32 edge = (1U << settings_.window_bits) - kLookahead;
  const Search search{at, room, to_beat >= effort.good ? effort.tries / 4U : effort.tries, edge,
                      static_cast<u32>(std::min<size_t>(edge, at - 1))};
  if (has_sixes_) {
    if (inserted_ < at + room) insert_up_to(std::min(size_, at + room + kInsertedAhead));
    return search_lazily(search, to_beat);
  }
  insert_up_to(at + 1);
  const Match match = walk_plainly(search, to_beat, std::min<u32>(effort.nice, room));
  const bool is_filtered = settings_.strategy == Strategy::kFiltered && match.length < kShortestFiltered;
  const bool is_too_far = match.length == kShortestMatch && match.distance > kTooFar;
  return settings_.level >= kFirstLazyLevel && (is_filtered || is_too_far) ? Match() : match;
}

Token Matcher::search_runs() const {
  if (position_ == 0) return {};
  const size_t length =
      common_prefix(&text_[position_], &text_[position_ - 1], std::min<size_t>(kLongestMatch, left()));
  return length < kShortestMatch ? Token() : Token{static_cast<u16>(length), 1};
}

Matcher::Prediction Matcher::predict() {
  if (settings_.strategy == Strategy::kLiteralsOnly) return {{}, 1};
  if (settings_.strategy == Strategy::kRuns) {
    const Token run = search_runs();
    return {run, run.length};
  }
  const Match here = ahead_.length != 0 ? ahead_ : search(position_, kShortestMatch - 1);
  if (here.length == 0) return {{}, 1};
  const bool looks_ahead = settings_.level >= kFirstLazyLevel && here.length < kEfforts[settings_.level].lazy;
  ahead_ = looks_ahead ? search(position_ + 1, here.length) : Match();
  if (ahead_.length != 0) return {{}, here.length};
  return {{static_cast<u16>(here.length), static_cast<u16>(here.distance)}, here.length};
}

/// Calls `visit(distance)` for the candidates that match for `length` bytes, from the nearest, until it returns false.
template <class Visit>
void Matcher::visit_ranked(u32 length, u32 farthest, Visit&& visit) {
  insert_up_to(position_ + 1);
  const u8* const here = &text_[position_];
  farthest = std::min<size_t>(farthest, std::max<size_t>(position_, 1) - 1);
  const auto walk = [&](const auto& chains) {
    for (u32 distance = chains.link(position_); distance <= farthest; distance += chains.link(position_ - distance)) {
      ++steps_;
      // Steps count only within one of the encoder's chains.
      if (!start_alike(here, here - distance)) continue;
      if (threes_.steps(position_, position_ - distance) > kRankedTries) return;
      if (match_length(here, here - distance, length) == length && !visit(distance)) return;
    }
  };
  if (length >= 6 && has_sixes_) return walk(sixes_);
  if (length >= 4 && has_fours_) return walk(fours_);
  walk(threes_);
}

u32 Matcher::rank_of(Token match) {
  u32 rank = 0;
  u32 latest = 0;
  visit_ranked(match.length, match.distance, [&](u32 distance) {
    ++rank;
    latest = distance;
    return true;
  });
  return latest == match.distance ? rank : 0;
}

u32 Matcher::distance_of(u32 length, u32 rank) {
  u32 found = 0;
  visit_ranked(length, kWindow, [&](u32 distance) {
    --rank;
    if (rank == 0) found = distance;
    return rank != 0;
  });
  return found;
}

}  // namespace kbzip::deflate
