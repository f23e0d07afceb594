// Ways to give each chunk a cluster. Empty chunks get any.
#pragma once

#include "base/executor.hpp"
#include "cluster/dendrogram.hpp"

namespace kbzip {

inline constexpr size_t kMaxClusters = 64;

struct ClusterSettings {
  size_t clusters = 0;  ///< 0 lets the method choose.
  Divergence divergence = Divergence::kKl;
  size_t block_size = 0;  ///< The coder's: a cluster must fill enough of one to pay.
};

/// The paper's dissimilarity matrix, on a bounded sample. Every chunk then joins its nearest cluster.
Labels cluster_by_matrix(Histograms chunks, const ClusterSettings& settings);

/// The paper's single pass, which opens a cluster when none is near.
Labels cluster_adaptively(Histograms chunks, const ClusterSettings& settings);

/// Charges for every change of cluster, and gives all chunks one label unless more pay.
Labels cluster_with_cut_costs(Histograms chunks, const ClusterSettings& settings, Executor& executor);

}  // namespace kbzip
