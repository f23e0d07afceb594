// Guesses an encoder's settings, and writes down where it differs from them.
#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <span>
#include <utility>
#include <vector>
#include "base/range_coder.hpp"
#include "model/split/deflate/corrections.hpp"
#include "model/split/deflate/outline.hpp"
#include "model/split/deflate/remake.hpp"
#include "model/split/deflate/usual_header.hpp"

namespace kbzip::deflate {
namespace {

// Right settings miss a token here and there, after a flush or at the end. Wrong ones miss one in 50 or so.
constexpr size_t kForgivenMisses = 6;
constexpr size_t kTokensPerForgivenMiss = 400;
// An attempt is judged by its share of `most` only once the model has had this many bytes to learn.
constexpr size_t kLearningBytes = 512;

struct Attempt {
  Settings settings;
  Bytes coded;  // Empty if no token is missed.
  size_t tokens = 0;
  size_t judged_tokens = 0;  // Those that right settings would predict.
  size_t misses = 0;         // Among them.
  bool is_complete = false;
};

/// Notices early that a matcher will overrun its allowance: it may be only so far ahead of an even pace.
class Pace {
 public:
  Pace(StepAllowance& allowance, const Matcher& matcher)
      : allowance_(allowance), matcher_(matcher), size_(matcher.left()), limit_(allowance.left / kLeadShare) {}
  Pace(const Pace&) = delete;
  Pace& operator=(const Pace&) = delete;
  ~Pace() { allowance_.left -= std::min(allowance_.left, matcher_.steps()); }

  bool holds() {
    if (matcher_.steps() <= limit_) return true;
    limit_ = allowance_.left / kLeadShare + allowance_.left / size_ * (size_ - matcher_.left());
    allowance_.is_spent = matcher_.steps() > limit_;
    return !allowance_.is_spent;
  }

 private:
  static constexpr u64 kLeadShare = 4;

  StepAllowance& allowance_;
  const Matcher& matcher_;
  u64 size_;
  u64 limit_;
};

/// Ends early when `gives_up(attempt so far)`.
template <class GivesUp>
Attempt attempt(const Parsed& parsed, const Settings& settings, StepAllowance& steps, GivesUp gives_up) {
  Attempt result{settings, {}};
  Matcher matcher(parsed.plain, parsed.history, settings);
  Pace pace(steps, matcher);
  RangeEncoder coder(result.coded);
  Corrections corrections;
  // A greedy encoder left positions of the history out of its chains, and only the piece before knows which.
  const size_t judged_from = settings.level < kFirstLazyLevel && parsed.history != 0 ? parsed.history + kWindow : 0;
  for (const Block& block : parsed.blocks) {
    if (block.type == BlockType::kStored) {
      matcher.pass_stored(block.count);
      continue;
    }
    for (size_t i = 0; i < block.count; ++i) {
      corrections.code(coder, matcher, parsed.tokens[result.tokens++]);
      if (!pace.holds()) return result;
      if (matcher.position() < judged_from) continue;
      ++result.judged_tokens;
      if (!corrections.was_wrong()) continue;
      ++result.misses;
      if (gives_up(result)) return result;
    }
  }
  coder.finish();
  if (corrections.misses() == 0) result.coded.clear();
  result.is_complete = true;
  return result;
}

/// The likeliest first.
std::vector<Settings> candidates(const Parsed& parsed, Settings hint) {
  Token largest;
  for (const Token token : parsed.tokens)
    largest = {std::max(largest.length, token.length), std::max(largest.distance, token.distance)};
  std::vector<Settings> all;
  if (!largest.is_match()) return {{.strategy = Strategy::kLiteralsOnly}};
  if (largest.distance == 1) all.push_back({.strategy = Strategy::kRuns});
  // Only gzip and zip do not state their window. A long stream would have used more of it if it could.
  constexpr size_t kFillsItsWindow = 4;
  const u8 used_bits = std::max<u8>(9, std::bit_width(largest.distance + 261U));
  if (used_bits < hint.window_bits && parsed.plain.size() > kFillsItsWindow << used_bits) hint.window_bits = used_bits;

  // zlib's memory level sets both the size of its hash table and the most tokens in a block, which GNU gzip does not.
  std::vector<u8> hash_sizes{15};
  const size_t first_count = parsed.blocks[0].count + 1;
  if (parsed.blocks.size() > 1 && std::has_single_bit(first_count) && first_count >= 128 && first_count <= 32768 &&
      first_count != 16384)
    hash_sizes.insert(first_count == 32768 ? hash_sizes.end() : hash_sizes.begin(), std::bit_width(first_count));
  const bool has_short_matches =
      std::ranges::any_of(parsed.tokens, [](Token token) { return token.is_match() && token.length < 6; });
  for (const u8 level : std::array<u8, 10>{hint.level, 6, 9, 1, 5, 4, 7, 8, 2, 3}) {
    for (const u8 hash_bits : hash_sizes) {
      const Strategy strategy = has_short_matches || level < 4 ? Strategy::kDefault : Strategy::kFiltered;
      const Settings settings{level, strategy, hint.window_bits, hash_bits};
      if (std::ranges::find(all, settings) == all.end()) all.push_back(settings);
    }
  }
  return all;
}

std::optional<Attempt> correct_tokens(const Parsed& parsed, const Settings& hint, size_t most, StepAllowance& steps) {
  Attempt best;
  for (const Settings& settings : candidates(parsed, hint)) {
    Attempt tried = attempt(parsed, settings, steps, [](const Attempt& a) {
      return a.misses > kForgivenMisses + a.judged_tokens / kTokensPerForgivenMiss;
    });
    if (steps.is_spent) return std::nullopt;
    // A short last piece may end before it is judged.
    const bool is_unjudged = tried.judged_tokens * 2 < tried.tokens && settings.level != hint.level;
    if (tried.is_complete && !is_unjudged) return tried;
    if (tried.judged_tokens > best.judged_tokens) best = std::move(tried);
  }
  // The first few tokens tell little about an encoder that is none of these. Such encoders mostly search harder.
  constexpr size_t kTellingTokens = 1000;
  const Settings settings =
      best.judged_tokens < kTellingTokens ? Settings{9, Strategy::kDefault, hint.window_bits} : best.settings;
  best = attempt(parsed, settings, steps, [&](const Attempt& a) {
    return a.coded.size() > kLearningBytes &&
           (a.coded.size() - kLearningBytes) * parsed.tokens.size() / a.tokens > most;
  });
  if (!best.is_complete) return std::nullopt;
  return best;
}

}  // namespace

std::optional<Instructions> write_instructions(View bytes, unsigned first_bit, const Parsed& parsed,
                                               const Settings& hint, size_t most, StepAllowance& steps) {
  const std::optional<Attempt> tokens = correct_tokens(parsed, hint, most, steps);
  if (!tokens) return std::nullopt;
  Instructions instructions;
  Bytes& outline = instructions.outline;
  const unsigned last_bits = parsed.end_bit % 8;
  write_preamble(outline, {tokens->settings, static_cast<u8>(first_bit),
                           static_cast<u8>(last_bits == 0 ? 0 : bytes.back() >> last_bits)});

  size_t position = parsed.history;
  std::span<const Token> rest = parsed.tokens;
  for (const Block& block : parsed.blocks) {
    const bool is_stored = block.type == BlockType::kStored;
    const std::span<const Token> own = rest.first(is_stored ? 0 : block.count);
    rest = rest.subspan(own.size());
    const bool is_odd =
        block.type == BlockType::kDynamic && !same_bytes(block.header, usual_header(own, &parsed.plain[position]));
    position += is_stored ? block.count : 0;
    for (const Token token : own) position += token.length;
    const bool takes_the_rest = position == parsed.plain.size();

    u8 flags = static_cast<u8>(block.type);
    flags |= block.is_last ? kIsLast : 0;
    flags |= is_odd ? kHasOddHeader : 0;
    flags |= takes_the_rest ? kTakesTheRest : 0;
    outline.push_back(flags);
    if (!takes_the_rest) put_varint(outline, block.count);
    if (is_stored) outline.push_back(block.padding);
    if (is_odd) put_varint(outline, block.header.size());
    if (is_odd) instructions.corrections.append(block.header);
  }
  instructions.corrections.append(tokens->coded);
  if (instructions.corrections.size() > most) return std::nullopt;
  return instructions;
}

}  // namespace kbzip::deflate
