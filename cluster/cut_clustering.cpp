// Sending each chunk to its nearest cluster can make a real tar larger: neighbours share far more than their
// histograms show. So centres come from k-means, and labels from the cheapest path with a charge for every cut.
#include <limits>
#include <tuple>

#include <algorithm>
#include "cluster/clustering.hpp"

namespace kbzip {
namespace {

constexpr size_t kSampleSize = 256;
constexpr int kRounds = 3;
constexpr size_t kChunksPerTask = 256;
constexpr unsigned kDefaultClusters = 8;
// Order-0 bits that a cut must save. 4,000 loses nearly 1% on source code, and more gains next to nothing.
constexpr double kCutBits = 32000;
// Every further cluster starts its blocks without history, which costs more the larger they are.
constexpr double kLeastBitsPerBlockByte = 0.03;

/// Seeds each new centre with the chunk that the others code worst, then moves the centres to their means.
std::vector<Histogram> find_centres(Histograms sample, size_t count) {
  Labels labels(sample.size());
  std::vector<Histogram> centres = sum_by_label(sample, labels);
  std::vector<double> own;
  for (const Histogram& chunk : sample) own.push_back(entropy_bits(chunk));
  std::vector<double> least(sample.size(), std::numeric_limits<double>::infinity());
  for (size_t newest = 0; newest < std::min(count, sample.size()); ++newest) {
    const Table costs = coding_costs(sample, {&centres.back(), 1});
    std::vector<double> waste(sample.size());
    double total = 0;
    for (size_t i = 0; i < sample.size(); ++i) {
      least[i] = std::min(least[i], costs[i][0]);
      waste[i] = std::max(0.0, least[i] - own[i]);
      total += waste[i];
    }
    // The worst chunk itself is an oddity. The one that completes the worst quarter of the waste stands for many.
    std::vector<size_t> order(sample.size());
    for (size_t i = 0; i < order.size(); ++i) order[i] = i;
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return waste[a] > waste[b]; });
    auto seed = order.begin();
    for (double sum = waste[*seed]; sum < total / 4;) sum += waste[*++seed];
    if (centres.size() < count) centres.push_back(sample[*seed]);
  }
  for (int round = 0; round < kRounds; ++round) {
    const Table costs = coding_costs(sample, centres);
    for (size_t i = 0; i < sample.size(); ++i) labels[i] = index_of_least(costs[i]);
    centres = sum_by_label(sample, labels);
    std::erase(centres, Histogram{});
  }
  return centres;
}

/// The Viterbi algorithm.
Labels cheapest_path(Histograms chunks, Histograms centres, Executor& executor) {
  std::vector<Table> costs(divide_up(chunks.size(), kChunksPerTask));
  executor.for_each(costs.size(), [&](size_t i) {
    costs[i] = coding_costs(slice(chunks, i * kChunksPerTask, kChunksPerTask), centres);
  });
  std::vector<double> totals(centres.size());
  Array<u8> came_from(chunks.size() * centres.size());
  for (size_t i = 0; i < chunks.size(); ++i) {
    const size_t best = index_of_least(totals);
    const double after_cut = totals[best] + kCutBits;
    for (size_t label = 0; label < centres.size(); ++label) {
      came_from[i * centres.size() + label] = totals[label] <= after_cut ? label : best;
      totals[label] = std::min(totals[label], after_cut) + costs[i / kChunksPerTask][i % kChunksPerTask][label];
    }
  }
  Labels labels(chunks.size());
  size_t label = index_of_least(totals);
  for (size_t i = chunks.size(); i-- > 0; label = came_from[i * centres.size() + label]) labels[i] = label;
  return labels;
}

/// Merges clusters for as long as some pair saves fewer than `least_bits` apart, their cuts included.
void merge_weak_clusters(Histograms chunks, double least_bits, Labels& labels) {
  std::vector<Histogram> sums = sum_by_label(chunks, labels);
  for (;;) {
    Table cuts(sums.size(), sums.size());
    for (size_t i = 1; i < labels.size(); ++i)
      ++cuts[std::min(labels[i], labels[i - 1])][std::max(labels[i], labels[i - 1])];
    std::tuple<double, size_t, size_t> weakest{least_bits, 0, 0};
    for (size_t b = 1; b < sums.size(); ++b) {
      for (size_t a = 0; a < b; ++a) {
        if (sums[a] == Histogram{} || sums[b] == Histogram{}) continue;
        Histogram both = sums[a];
        add_to(both, sums[b]);
        weakest = std::min(
            weakest,
            {entropy_bits(both) - entropy_bits(sums[a]) - entropy_bits(sums[b]) - cuts[a][b] * kCutBits, a, b});
      }
    }
    const auto [saved, a, b] = weakest;
    if (b == 0) return;
    add_to(sums[a], std::exchange(sums[b], {}));
    std::replace(labels.begin(), labels.end(), b, a);
  }
}

}  // namespace

Labels cluster_with_cut_costs(Histograms chunks, const ClusterSettings& settings, Executor& executor) {
  const std::vector<Histogram> sample = spread_sample(chunks, kSampleSize);
  if (sample.size() < 2) return Labels(chunks.size());
  Labels labels = cheapest_path(
      chunks, find_centres(sample, settings.clusters != 0 ? settings.clusters : kDefaultClusters), executor);
  if (settings.clusters == 0)
    merge_weak_clusters(chunks, kLeastBitsPerBlockByte * static_cast<double>(settings.block_size), labels);
  return labels;
}

}  // namespace kbzip
