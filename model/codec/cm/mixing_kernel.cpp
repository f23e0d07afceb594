// A context mixer predicts each bit in many ways at once, and learns how far to trust each of them. For each bit:
//
// 1. The models give probabilities. Each context looks up the history of this bit, and what has followed that history.
//    Three counters and two matches join them.
// 2. Three mixers weigh the logits of those, each with weights chosen in another way, and a fourth weighs the three.
// 3. An adaptive probability map (APM) corrects the result by what has followed such a probability after the same byte.
// 4. The bit is coded, and all parts learn from their error.
//
// The encoder and the decoder run the same code in integers, so they agree. docs/format/cm.md specifies every step.
#include <algorithm>
#include <array>
#include <cassert>
#include <memory>

#include "base/executor.hpp"
#include "base/range_coder.hpp"
#include "base/simd.hpp"
#include "model/codec/cm/history.hpp"
#include "model/codec/cm/logistic.hpp"
#include "model/codec/cm/match.hpp"
#include "model/codec/cm/mixing.hpp"

namespace kbzip::cm {

KBZIP_KERNEL_BEGIN

constexpr size_t kInputs = 32;
constexpr size_t kMixers = 3;
constexpr size_t kMatches = 2;
enum Input : u8 {
  kFirstConfidence = kContexts,
  kFirstCounter = 2 * kContexts,
  kFirstMatch = kFirstCounter + 3,
  kBias = kFirstMatch + kMatches
};
static_assert(kBias == kInputs - 1);

struct alignas(kLineSize) Vector {
  std::array<i32, kInputs> lanes;
};

/// Weights are in 65,536ths. Sums wrap around, so that no input is undefined.
inline int dot(const Vector& weights, const Vector& inputs) {
  u32 sum = 0;
  for (size_t i = 0; i < kInputs; ++i)
    sum += static_cast<u32>(weights.lanes[i] >> 4) * static_cast<u32>(inputs.lanes[i]);
  return clamp_logit(static_cast<i32>(sum) >> 12);
}

inline void train(Vector& __restrict weights, const Vector& __restrict inputs, int error) {
  for (size_t i = 0; i < kInputs; ++i)
    weights.lanes[i] = static_cast<i32>(static_cast<u32>(weights.lanes[i]) +
                                        static_cast<u32>((inputs.lanes[i] * error + 0x8000) >> 16));
}

/// A probability in its upper 22 bits, which moves by the inverse of the count in its lower 10.
struct Counter {
  u32 bits = 1U << 31U;

  [[nodiscard]] u32 probability() const { return bits >> 16U; }
  [[nodiscard]] u32 count() const { return bits & 1023U; }

  void learn(bool bit, u32 most) {
    static constexpr std::array<u16, 1024> kSteps = [] {
      std::array<u16, 1024> steps{};
      for (size_t count = 0; count < steps.size(); ++count) steps[count] = 131072 / (2 * count + 3);
      return steps;
    }();
    const i64 distance = (bit ? (1 << 22) - 1 : 0) - static_cast<i32>(bits >> 10U);
    bits += (static_cast<u32>(distance * kSteps[count()] >> 16) << 10U) + (count() < most ? 1 : 0);
  }
};

/// The histories of half a byte in one context: a tree of 15, after a byte that tells contexts apart.
using Slot = std::array<u8, 16>;

struct alignas(kLineSize) Line {
  std::array<Slot, 4> slots;
};

/// A slot that is not there replaces the one that has seen least.
inline u8* find_slot(Line& line, u8 check) {
  for (Slot& slot : line.slots) {
    if (slot[0] == check) return slot.data();
  }
  Slot* emptiest = line.slots.data();
  for (Slot& slot : line.slots)
    emptiest = kHistories.total[slot[1]] < kHistories.total[(*emptiest)[1]] ? &slot : emptiest;
  *emptiest = {check};
  return emptiest->data();
}

/// An array of whole cache lines.
template <class T>
class Aligned {
 public:
  Aligned(size_t count, const T& value) : bytes_(count * sizeof(T) + kLineSize) {
    items_ = reinterpret_cast<T*>(bytes_.data() + (0 - reinterpret_cast<uintptr_t>(bytes_.data())) % kLineSize);
    std::uninitialized_fill_n(items_, count, value);
  }
  T& operator[](size_t index) { return items_[index]; }

 private:
  Bytes bytes_;
  T* items_;
};

constexpr Vector kFirstWeights = [] {
  Vector weights{};
  for (size_t i = 0; i < kBias; ++i) weights.lanes[i] = i >= kFirstConfidence && i < kFirstCounter ? 0 : 10000;
  return weights;
}();

class Predictor {
 public:
  Predictor(const u8* text, size_t size, const Content& content)
      : line_bits_(line_bits(size)),
        counted_bits_(match_bits(size)),
        contexts_(text, content),
        matches_{Match(text, content.model == Model::kLetters ? 12 : 5, match_bits(size)),
                 Match(text, content.model == Model::kLetters ? 24 : 12, match_bits(size))},
        lines_(size_t{1} << line_bits_, {}),
        counted_(size_t{1} << counted_bits_, {}),
        weights_(kWeightSets, kFirstWeights) {
    for (std::array<Counter, 256>& probabilities : by_history_) {
      for (size_t number = 0; number < probabilities.size(); ++number) {
        const auto [zeros, ones] = kHistories.of[number].counts;
        probabilities[number].bits =
            (((3 * u32{ones} + 1) << 22U) / (3 * (zeros + ones) + 2)) << 10U | kTrustInHistories;
      }
    }
    for (size_t i = 0; i < corrections_.size(); ++i)
      corrections_[i] = squash(clamp_logit((static_cast<int>(i % kApmPoints) - 16) * 128));
    for (std::array<i32, kMixers>& weights : final_weights_) weights.fill(65536 / kMixers);
    inputs_.lanes[kBias] = 256;
  }

  /// A decoder's `byte` is ignored.
  template <class Coder>
  u8 code_byte(Coder& coder, u8 byte) {
    u32 known = 1;
    for (unsigned half = 0; half < 2; ++half) {
      find_slots(known);
      for (u32 node = 1, done = 4 * half; node < 16; ++done) {
        const bool bit = code_bit(coder, (byte >> (7 - done) & 1U) != 0, known, node, done);
        known = 2 * known + (bit ? 1 : 0);
        node = 2 * node + (bit ? 1 : 0);
      }
    }
    return static_cast<u8>(known);
  }

  /// Once the byte before `size` is in the text.
  void pass_byte(size_t size, u8 byte) {
    for (size_t i = 0; i < kMatches; ++i) {
      matches_[i].update(size);
      expected_[i] = matches_[i].expected();
      match_states_[i] = matches_[i].state();
    }
    contexts_.update(size, expected_[1] != 0 ? expected_[1] : expected_[0]);
    last_byte_ = byte;
    // The mixers learn fast at first, and then settle.
    rate_ = kLowestRate + kSettling * 24 / (kSettling + size);
  }

 private:
  static constexpr u32 kTrustInHistories = 6;
  static constexpr size_t kApmPoints = 33;
  static constexpr size_t kMatchSets = 3 * 3 * 8;
  static constexpr size_t kWeightSets = 256 + 256 + kMatchSets * (kContexts + 1);
  static constexpr size_t kLowestRate = 5;
  static constexpr size_t kSettling = 65536;

  /// All lines are asked for before the first is needed, so that the waits overlap.
  void find_slots(u32 known) {
    std::array<u32, kContexts> hashes;
    for (size_t i = 0; i < kContexts; ++i) {
      hashes[i] = mix(contexts_.hashes[i], 256 * i + known);
      __builtin_prefetch(&lines_[hashes[i] >> (32 - line_bits_)]);
    }
    counted_half_ = &counted_[(mix(contexts_.counted, known) >> (32 - counted_bits_)) & ~15U];
    __builtin_prefetch(counted_half_);
    for (size_t i = 0; i < kContexts; ++i)
      slots_[i] = find_slot(lines_[hashes[i] >> (32 - line_bits_)], hashes[i] & 0xFFU);
  }

  /// What the models said of one bit, which is what learns from it.
  struct Models {
    std::array<u8, kContexts> histories;
    std::array<Counter*, 3> counters;
    std::array<Counter*, kMatches> by_match;
    u32 contexts_seen = 0;
    u32 match_set = 0;  // For each match, a digit of three: it has failed, it is short, or it is long.
  };

  struct Mixture {
    std::array<Vector*, kMixers> weights;
    std::array<int, kMixers> logits;
    int logit;
  };

  /// `known` is a 1 and then the `done` bits of this byte so far, and `node` the same for this half of it.
  template <class Coder>
  [[gnu::always_inline]] bool code_bit(Coder& coder, bool bit, u32 known, u32 node, u32 done) {
    assert(known >> done == 1 && node < sizeof(Slot));
    Models models;
    ask_contexts(models, known, node);
    ask_matches(models, known, done);
    const Mixture mixture = mix_inputs(models, known, done);
    const int mixed = squash(mixture.logit);
    // The APM has a point every 128 logits, and interpolates between the two nearest.
    const u32 place = mixture.logit + 2048;
    const u32 between = place % 128;
    u16* const points = &corrections_[(last_byte_ << 8U | known) % kCorrected * kApmPoints + place / 128];
    const u32 corrected = (points[0] * (128 - between) + points[1] * between) / 128;

    bit = coder.code(bit, std::clamp<u32>((3 * mixed + corrected) / 4, 1, 65535));

    const int target = bit ? 65535 : 0;
    u16& nearer = points[between / 64];
    nearer += (target - nearer) / 64;
    train_mixers(mixture, final_weights_[models.match_set], target, target - mixed);
    train_models(models, node, bit);
    return bit;
  }

  [[gnu::always_inline]] void ask_contexts(Models& models, u32 known, u32 node) {
    for (size_t i = 0; i < kContexts; ++i) {
      models.histories[i] = slots_[i][node];
      const u32 probability = by_history_[i][models.histories[i]].probability();
      // A context that has never been here says nothing.
      const bool is_new = models.histories[i] == 0;
      inputs_.lanes[i] = is_new ? 0 : stretch(probability);
      inputs_.lanes[kFirstConfidence + i] = is_new ? 0 : (static_cast<int>(probability) - 32768) >> 6;
      models.contexts_seen += is_new ? 0 : 1;
    }
    models.counters = {&by_nothing_[known], &by_byte_[last_byte_ << 8U | known], &counted_half_[node]};
    for (size_t i = 0; i < models.counters.size(); ++i)
      inputs_.lanes[kFirstCounter + i] = stretch(models.counters[i]->probability());
  }

  [[gnu::always_inline]] void ask_matches(Models& models, u32 known, u32 done) {
    constexpr u32 kFirstLongState = 4 * 16;
    for (size_t i = 0; i < kMatches; ++i) {
      // The expected byte up to this bit, behind a 1. A match holds while the bits so far agree with it.
      const u32 predicted = (expected_[i] + 255) >> (7 - done);
      const bool holds = expected_[i] != 0 && predicted / 2 == known;
      models.by_match[i] = &by_match_[i][holds ? 2 + 2 * match_states_[i] + predicted % 2 : 0];
      inputs_.lanes[kFirstMatch + i] = holds ? stretch(models.by_match[i]->probability()) : 0;
      models.match_set = 3 * models.match_set + (!holds ? 0 : match_states_[i] < kFirstLongState ? 1 : 2);
    }
  }

  [[gnu::always_inline]] Mixture mix_inputs(const Models& models, u32 known, u32 done) {
    const size_t by_trust = (models.contexts_seen * 9 + models.match_set) * 8 + done;
    Mixture mixture{{&weights_[known], &weights_[256 + contexts_.selector], &weights_[512 + by_trust]}, {}, 0};
    i64 sum = 0;
    for (size_t i = 0; i < kMixers; ++i) {
      mixture.logits[i] = dot(*mixture.weights[i], inputs_);
      sum += i64{final_weights_[models.match_set][i]} * mixture.logits[i];
    }
    mixture.logit = clamp_logit(static_cast<int>(sum >> 16));
    return mixture;
  }

  /// Each of the first mixers learns from its own error, and the last from that of their mixture.
  [[gnu::always_inline]] void train_mixers(const Mixture& mixture, std::array<i32, kMixers>& final_weights, int target,
                                           int final_error) {
    constexpr i32 kHeaviest = 1 << 20;
    for (size_t i = 0; i < kMixers; ++i) {
      const int step = (mixture.logits[i] * final_error + 0x10000) >> 17;
      final_weights[i] = std::clamp(final_weights[i] + step, -kHeaviest, kHeaviest);
      const int error = (target - squash(mixture.logits[i])) * static_cast<int>(rate_) / 16;
      if (error != 0) train(*mixture.weights[i], inputs_, error);
    }
  }

  [[gnu::always_inline]] void train_models(const Models& models, u32 node, bool bit) {
    constexpr u32 kLongestMemory = 1023;
    // A shorter context changes sooner, so its counter forgets sooner.
    constexpr std::array<u32, 3> kMemories{60, 255, kLongestMemory};
    for (size_t i = 0; i < kContexts; ++i) {
      by_history_[i][models.histories[i]].learn(bit, kLongestMemory);
      slots_[i][node] = kHistories.next[models.histories[i]][bit ? 1 : 0];
    }
    for (size_t i = 0; i < kMemories.size(); ++i) models.counters[i]->learn(bit, kMemories[i]);
    for (Counter* counter : models.by_match) counter->learn(bit, kLongestMemory);
  }

  static constexpr size_t kCorrected = 8192;

  Vector inputs_{};
  unsigned line_bits_;
  unsigned counted_bits_;
  Contexts contexts_;
  std::array<Match, kMatches> matches_;
  std::array<u32, kMatches> expected_{};
  std::array<u32, kMatches> match_states_{};
  u32 last_byte_ = 0;
  size_t rate_ = kLowestRate + 24;
  std::array<u8*, kContexts> slots_{};
  Counter* counted_half_ = nullptr;
  Aligned<Line> lines_;
  Aligned<Counter> counted_;
  Aligned<Vector> weights_;
  std::array<std::array<i32, kMixers>, 9> final_weights_{};
  std::array<std::array<Counter, 256>, kContexts> by_history_{};
  std::array<std::array<Counter, 2 + 2 * Match::kStates>, kMatches> by_match_{};
  std::array<Counter, 256> by_nothing_{};
  std::array<Counter, 65536> by_byte_{};
  std::array<u16, kCorrected * kApmPoints> corrections_{};
};

constexpr size_t kBytesPerHeartbeat = 128 * kKiB;

void encode_all(View block, const Content& content, Bytes& out) {
  const std::unique_ptr<Predictor> predictor(new Predictor(block.data(), block.size(), content));
  RangeEncoder coder(out);
  for (size_t i = 0; i < block.size(); ++i) {
    predictor->pass_byte(i + 1, predictor->code_byte(coder, block[i]));
    if ((i + 1) % kBytesPerHeartbeat == 0) heartbeat();
  }
  coder.finish();
}

void decode_all(View packed, const Content& content, MutableView block) {
  RangeDecoder coder(packed);
  const std::unique_ptr<Predictor> predictor(new Predictor(block.data(), block.size(), content));
  for (size_t i = 0; i < block.size(); ++i) {
    block[i] = predictor->code_byte(coder, 0);
    predictor->pass_byte(i + 1, block[i]);
    if ((i + 1) % kBytesPerHeartbeat == 0) heartbeat();
  }
  coder.finish();
}

KBZIP_KERNEL_END

template <>
void MixingKernels<kTier>::encode(View block, const Content& content, Bytes& out) {
  encode_all(block, content, out);
}

template <>
void MixingKernels<kTier>::decode(View packed, const Content& content, MutableView block) {
  decode_all(packed, content, block);
}

}  // namespace kbzip::cm
