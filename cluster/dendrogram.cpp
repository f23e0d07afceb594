#include "cluster/dendrogram.hpp"

#include <limits>
#include <numeric>

namespace kbzip {
namespace {

constexpr double kFar = std::numeric_limits<double>::infinity();

}  // namespace

Table dissimilarities(Histograms chunks, Divergence divergence) {
  Table table = divergences(chunks, chunks, divergence);
  for (size_t a = 0; a < chunks.size(); ++a) {
    for (size_t b = 0; b < a; ++b) table[a][b] = table[b][a] = (table[a][b] + table[b][a]) / 2;
  }
  return table;
}

std::vector<Merge> agglomerate(const Table& distances) {
  const size_t count = distances.rows();
  Table between(count, count);
  for (size_t a = 0; a < count; ++a) {
    std::copy(distances[a].begin(), distances[a].end(), between[a].begin());
    between[a][a] = kFar;
  }
  // Following nearest neighbours until two agree finds the same merges as the plain method, in quadratic time.
  std::vector<double> sizes(count, 1);
  std::vector<Merge> merges;
  std::vector<size_t> chain;
  while (merges.size() + 1 < count) {
    if (chain.empty()) chain.push_back(0);
    const size_t last = chain.back();
    const size_t nearest = index_of_least(between[last]);
    if (chain.size() < 2 || between[last][chain[chain.size() - 2]] > between[last][nearest]) {
      chain.push_back(nearest);
      continue;
    }
    const size_t kept = std::min(last, chain[chain.size() - 2]);
    const size_t absorbed = std::max(last, chain[chain.size() - 2]);
    chain.resize(chain.size() - 2);
    merges.push_back({kept, absorbed, between[kept][absorbed]});
    for (size_t other = 0; other < count; ++other) {
      between[kept][other] = between[other][kept] =
          (sizes[kept] * between[kept][other] + sizes[absorbed] * between[absorbed][other]) /
          (sizes[kept] + sizes[absorbed]);
      between[other][absorbed] = kFar;
    }
    sizes[kept] += sizes[absorbed];
  }
  std::stable_sort(merges.begin(), merges.end(), [](const Merge& a, const Merge& b) { return a.height < b.height; });
  return merges;
}

Labels cut_dendrogram(std::span<const Merge> merges, size_t clusters) {
  const size_t count = merges.size() + 1;
  std::vector<size_t> parent(count);
  std::iota(parent.begin(), parent.end(), 0);
  for (const Merge& merge : merges.first(count - std::min(count, clusters))) parent[merge.absorbed] = merge.kept;
  Labels labels(count);
  u8 next = 0;
  for (size_t item = 0; item < count; ++item) labels[item] = parent[item] == item ? next++ : labels[parent[item]];
  return labels;
}

double silhouette(const Table& distances, const Labels& labels) {
  std::vector<double> sizes(*std::max_element(labels.begin(), labels.end()) + 1);
  for (const u8 label : labels) ++sizes[label];
  double sum = 0;
  for (size_t item = 0; item < labels.size() && sizes.size() > 1; ++item) {
    const u8 own = labels[item];
    if (sizes[own] == 1) continue;
    std::vector<double> means(sizes.size());
    for (size_t other = 0; other < labels.size(); ++other)
      means[labels[other]] += distances[item][other] / sizes[labels[other]];
    const double inside = std::exchange(means[own], kFar) * sizes[own] / (sizes[own] - 1);
    const double outside = means[index_of_least(means)];
    if (inside != outside) sum += (outside - inside) / std::max(inside, outside);
  }
  return sum / static_cast<double>(labels.size());
}

}  // namespace kbzip
