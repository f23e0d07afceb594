#include <cmath>
#include <set>

#include "cluster/clustering.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

/// `run` chunks of each kind in turn, twice over.
std::vector<Histogram> chunks_of(std::initializer_list<const char*> kinds, size_t run, size_t size) {
  std::vector<Histogram> chunks;
  for (int round = 0; round < 2; ++round) {
    for (const char* kind : kinds) {
      for (size_t i = 0; i < run; ++i) chunks.push_back(count_bytes(sample(kind, size, chunks.size())));
    }
  }
  return chunks;
}

size_t count_labels(const Labels& labels) { return std::set(labels.begin(), labels.end()).size(); }

TEST(Divergence, MatchesItsDefinition) {
  const std::vector<Histogram> pair{{500000, 500000}, {250000, 750000}};
  const double forward = 0.5 * std::log2(2) + 0.5 * std::log2(2.0 / 3);
  const double backward = 0.25 * std::log2(0.5) + 0.75 * std::log2(1.5);
  const Table kl = divergences(pair, pair, Divergence::kKl);
  EXPECT_NEAR(kl[0][0], 0, 0.002);
  EXPECT_NEAR(kl[0][1], forward, 0.002);
  EXPECT_NEAR(kl[1][0], backward, 0.002);
  EXPECT_NEAR(divergences(pair, pair, Divergence::kJeffreys)[0][1], forward + backward, 0.004);
}

TEST(Divergence, IsFiniteWithoutCommonBytes) {
  const std::vector<Histogram> pair{{1000, 0}, {0, 1000}};
  const double bits = divergences(pair, pair, Divergence::kKl)[0][1];
  EXPECT_TRUE(std::isfinite(bits) && bits > 5) << bits;
}

TEST(Dendrogram, JoinsTheClosestFirstAndSilhouettePrefersTheTrueCount) {
  const std::array places{0.0, 1.0, 10.0, 12.0};
  Table distances(4, 4);
  for (size_t i = 0; i < 16; ++i) distances[i / 4][i % 4] = std::abs(places[i / 4] - places[i % 4]);
  const std::vector<Merge> merges = agglomerate(distances);
  ASSERT_EQ(merges.size(), 3);
  EXPECT_EQ((std::array{merges[0].height, merges[1].height, merges[2].height}), (std::array{1.0, 2.0, 10.5}));
  EXPECT_EQ(cut_dendrogram(merges, 2), (Labels{0, 0, 1, 1}));
  EXPECT_GT(silhouette(distances, cut_dendrogram(merges, 2)), silhouette(distances, cut_dendrogram(merges, 3)));
}

TEST(Clustering, EachMethodFindsThreeKinds) {
  constexpr size_t kRun = 6;
  const std::vector<Histogram> chunks = chunks_of({"prose", "cyrillic", "table"}, kRun, 16384);
  Executor in_turn;
  for (const Divergence divergence : {Divergence::kKl, Divergence::kJeffreys}) {
    const ClusterSettings settings{0, divergence, 900000};
    for (const Labels& labels : {cluster_by_matrix(chunks, settings), cluster_adaptively(chunks, settings),
                                 cluster_with_cut_costs(chunks, settings, in_turn)}) {
      EXPECT_EQ(count_labels(labels), 3);
      for (size_t i = 0; i < labels.size(); ++i) EXPECT_EQ(labels[i], labels[i / kRun % 3 * kRun]);
    }
  }
  EXPECT_EQ(count_labels(cluster_by_matrix(chunks, {.clusters = 2})), 2);
  EXPECT_EQ(count_labels(cluster_adaptively(chunks, {.clusters = 2})), 2);
}

TEST(Clustering, CutsThatCostMoreThanTheySaveAreNotMade) {
  Executor in_turn;
  const std::vector<Histogram> chunks = chunks_of({"prose", "json", "prose", "json"}, 1, 256);
  EXPECT_EQ(count_labels(cluster_with_cut_costs(chunks, {.block_size = 900000}, in_turn)), 1);
}

}  // namespace
}  // namespace kbzip::test
