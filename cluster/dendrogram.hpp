// Agglomerative clustering of a dissimilarity matrix, with average linkage.
#pragma once

#include "cluster/divergence.hpp"

namespace kbzip {

using Labels = std::vector<u8>;

/// The divergence of every pair, averaged over both directions.
Table dissimilarities(Histograms chunks, Divergence divergence);

/// Joins the clusters that hold the items `kept` and `absorbed`. From then on, `kept` stands for both.
struct Merge {
  size_t kept;
  size_t absorbed;
  double height;
};

/// All merges, the closest pair first.
std::vector<Merge> agglomerate(const Table& distances);

/// The labels after all but the last `clusters` - 1 merges.
Labels cut_dendrogram(std::span<const Merge> merges, size_t clusters);

/// The mean of how much nearer each item is to its own cluster than to the next, from -1 to 1.
double silhouette(const Table& distances, const Labels& labels);

}  // namespace kbzip
