// Both methods of "Clustering and presorting for parallel Burrows-Wheeler based compression", section 3.
#include "cluster/clustering.hpp"

#include <tuple>

namespace kbzip {
namespace {

constexpr size_t kMatrixSide = 512;
constexpr size_t kMostClustersTried = 12;
// The paper's 0.00733 is less than the noise between two chunks of one text, and opens a cluster for nearly
// every chunk. This still parts one script from another, and text from numbers.
constexpr double kNearBits = 0.7;
constexpr size_t kAdaptiveClusters = 16;

}  // namespace

Labels cluster_by_matrix(Histograms chunks, const ClusterSettings& settings) {
  const std::vector<Histogram> sample = spread_sample(chunks, kMatrixSide);
  Labels labels(chunks.size());
  if (sample.size() < 2) return labels;
  const Table distances = dissimilarities(sample, settings.divergence);
  const std::vector<Merge> merges = agglomerate(distances);
  size_t clusters = std::max<size_t>(settings.clusters, 1);
  double best = 0;
  for (size_t count = 2; settings.clusters == 0 && count <= std::min(kMostClustersTried, sample.size()); ++count) {
    const double score = silhouette(distances, cut_dendrogram(merges, count));
    if (score > best) std::tie(best, clusters) = std::pair(score, count);
  }
  const Table to_centres =
      divergences(chunks, sum_by_label(sample, cut_dendrogram(merges, clusters)), settings.divergence);
  for (size_t i = 0; i < chunks.size(); ++i) labels[i] = index_of_least(to_centres[i]);
  return labels;
}

Labels cluster_adaptively(Histograms chunks, const ClusterSettings& settings) {
  const size_t most = settings.clusters != 0 ? settings.clusters : kAdaptiveClusters;
  const double near = kNearBits * (settings.divergence == Divergence::kJeffreys ? 2 : 1);
  std::vector<Histogram> sums;
  Labels labels(chunks.size());
  for (size_t i = 0; i < chunks.size(); ++i) {
    if (chunks[i] == Histogram{}) continue;
    size_t label = 0;
    if (!sums.empty()) {
      const Table distances = divergences(chunks.subspan(i, 1), sums, settings.divergence);
      label = index_of_least(distances[0]);
      if (distances[0][label] > near && sums.size() < most) label = sums.size();
    }
    if (label == sums.size()) sums.emplace_back();
    add_to(sums[label], chunks[i]);
    labels[i] = label;
  }
  return labels;
}

}  // namespace kbzip
