#include "model/split/lines/line_classes.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

#include "base/histogram.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip {
namespace {

// The start of a line tells enough, and this many costs of up to 255 fit 16 bits.
constexpr size_t kTellingBytes = 250;
constexpr size_t kTrainingLines = 1500;
constexpr size_t kSeedClasses = 6;
constexpr int kRounds = 4;
// Order-0 bits a byte that classes must save, beyond their map. Prose and source code stay below 0.4.
constexpr double kLeastGain = 0.5;
// Two classes merge when they save less than this a byte: block sorting finds most of that by itself.
constexpr std::array kMergeBelow{0.1, 0.6};

u16 sixteenths(double probability) { return static_cast<u16>(std::min(255.0, -16 * std::log2(probability))); }

}  // namespace

u8 LineClassifier::classify(View line) const {
  Costs total = prior_;
  for (const u8 byte : slice(line, 0, kTellingBytes)) total += bytes_[byte].costs;
  u32 best = UINT32_MAX;
  for (u32 i = 0; i < classes_; ++i) best = std::min(best, u32{total[i]} << 8U | i);
  return static_cast<u8>(best);
}

class LineClassifier::Trainer {
 public:
  explicit Trainer(View sample) {
    // Lines are taken in stretches, so that interleaving shows.
    constexpr size_t kStretches = 6;
    for (size_t stretch = 0; stretch < kStretches; ++stretch) {
      View text = slice(sample, sample.size() * stretch / kStretches, sample.size() / kStretches);
      for (size_t i = 0; i < kTrainingLines / kStretches && !text.empty(); ++i) {
        const View line = first_line(text);
        lines_.push_back(slice(line, 0, kTellingBytes));
        text = text.subspan(line.size());
      }
    }
    std::vector<u32> means;
    for (const View line : lines_) means.push_back(std::accumulate(line.begin(), line.end(), 0U) / line.size());
    const std::vector<u32> order = sorting_permutation(means, 256);
    labels_.resize(lines_.size());
    for (size_t rank = 0; rank < order.size(); ++rank) labels_[order[rank]] = rank * kSeedClasses / order.size();
    tally(kSeedClasses);
    for (int round = 0; round < kRounds; ++round) refine();
  }

  void refine() {
    const LineClassifier classifier = current();
    for (size_t i = 0; i < lines_.size(); ++i) labels_[i] = classifier.classify(lines_[i]);
    tally(classes_.size());
  }

  /// Merges classes for as long as some pair saves less than `threshold` bits a byte apart.
  void merge(double threshold) {
    while (classes_.size() > 1) {
      std::tuple<double, size_t, size_t> least{threshold, 0, 0};
      for (size_t b = 1; b < classes_.size(); ++b) {
        for (size_t a = 0; a < b; ++a) least = std::min(least, {gain(std::array{classes_[a], classes_[b]}), a, b});
      }
      const auto [saved, a, b] = least;
      if (b == 0) return;
      classes_[a].add(classes_[b]);
      classes_.erase(classes_.begin() + static_cast<i64>(b));
    }
  }

  [[nodiscard]] bool is_promising() const {
    size_t changes = 0;
    for (size_t i = 1; i < labels_.size(); ++i) changes += labels_[i] != labels_[i - 1] ? 1 : 0;
    return classes_.size() > 1 && changes * 25 > labels_.size() && gain(classes_) > kLeastGain;
  }

  [[nodiscard]] LineClassifier current() const {
    LineClassifier classifier;
    classifier.classes_ = classes_.size();
    for (size_t i = 0; i < classes_.size(); ++i) {
      const Class& of = classes_[i];
      classifier.prior_[i] = sixteenths((of.lines + 0.1) / (static_cast<double>(lines_.size()) + 1));
      const u16 unseen = sixteenths(0.1 / (of.size + 26));
      for (unsigned byte = 0; byte < 256; ++byte) {
        classifier.bytes_[byte].costs[i] =
            of.bytes[byte] == 0 ? unseen : sixteenths((of.bytes[byte] + 0.1) / (of.size + 26));
      }
    }
    return classifier;
  }

 private:
  struct Class {
    Histogram bytes{};
    u32 size = 0;
    u32 lines = 0;

    void add(const Class& other) {
      for (unsigned byte = 0; byte < 256; ++byte) bytes[byte] += other.bytes[byte];
      size += other.size;
      lines += other.lines;
    }
  };

  void tally(size_t count) {
    classes_.assign(count, {});
    for (size_t i = 0; i < lines_.size(); ++i) {
      Class& of = classes_[labels_[i]];
      for (const u8 byte : lines_[i]) ++of.bytes[byte];
      of.size += lines_[i].size();
      ++of.lines;
    }
  }

  /// Bits a byte that keeping `classes` apart saves, less the cost of telling them apart.
  static double gain(std::span<const Class> classes) {
    Class all;
    std::vector<u32> lines;
    double apart = 0;
    for (const Class& one : classes) {
      all.add(one);
      lines.push_back(one.lines);
      apart += entropy_bits(one.bytes);
    }
    return (entropy_bits(all.bytes) - apart - entropy_bits(lines)) / std::max(all.size, 1U);
  }

  std::vector<View> lines_;
  std::vector<u8> labels_;
  std::vector<Class> classes_;
};

std::vector<LineClassifier> LineClassifier::train(View sample, bool forced) {
  Trainer trainer(sample);
  std::vector<LineClassifier> found;
  for (const double threshold : kMergeBelow) {
    trainer.merge(threshold);
    trainer.refine();
    const LineClassifier classifier = trainer.current();
    if (found.empty() ? forced || trainer.is_promising()
                      : trainer.is_promising() && classifier.classes() < found.back().classes()) {
      found.push_back(classifier);
    }
  }
  return found;
}

}  // namespace kbzip
