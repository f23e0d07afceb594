// The clustering paper's size experiments, with its own compressor and its numbers of chunks and clusters.
#include "cluster/clustering.hpp"
#include "model/split/registry.hpp"
#include "paper_coder.hpp"

namespace kbzip::study {
namespace {

constexpr size_t kChunks = 26;

std::vector<View> chunks_of(View data) { return cut(data, divide_up(data.size(), kChunks)); }

size_t evenly_split_size(View data) {
  size_t size = 0;
  for (const View chunk : chunks_of(data)) size += paper_coded_size(chunk);
  return size;
}

size_t clustered_size(View data, size_t clusters) {
  if (data.empty()) return 0;
  const std::vector<View> chunks = chunks_of(data);
  std::vector<Histogram> histograms(chunks.size());
  std::transform(chunks.begin(), chunks.end(), histograms.begin(), count_bytes);
  const Labels labels = cluster_by_matrix(histograms, {.clusters = clusters});
  std::vector<Bytes> megablocks(clusters);
  for (size_t chunk = 0; chunk < chunks.size(); ++chunk) megablocks[labels[chunk]].append(chunks[chunk]);
  size_t size = labels.size();
  for (const Bytes& megablock : megablocks) size += paper_coded_size(megablock);
  return size;
}

size_t split_and_clustered_size(View data, size_t clusters) {
  const Parts parts = find_split("numeric")->propose({.bytes = data, .forced = true}).front()(data);
  const std::vector<Bytes>& streams = parts.streams;
  return paper_coded_size(streams[0]) + clustered_size(streams[1], clusters) + clustered_size(streams[2], clusters);
}

void run(const Arguments& arguments) {
  const Data data = read_file(arguments[1]);
  print_row("method", "bytes");
  print_row("serial", paper_coded_size(data));
  if (arguments[0] == "swap") {
    print_row("swap on the input", paper_coded_size(data, SwapAt::kInput));
    print_row("swap before the coder", paper_coded_size(data, SwapAt::kCoder));
  } else {
    print_row("evenly split", evenly_split_size(data));
    print_row("clustered", clustered_size(data, 5));
    print_row("split then clustered", split_and_clustered_size(data, 4));
  }
}

}  // namespace
}  // namespace kbzip::study

int main(int count, char** words) {
  return kbzip::study::run_program(count, words, 2, "paper_sizes clustering|swap FILE", kbzip::study::run);
}
