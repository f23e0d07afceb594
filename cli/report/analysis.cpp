#include "cli/report/analysis.hpp"

#include "base/input.hpp"
#include "base/null_sink.hpp"
#include "model/split/registry.hpp"

namespace kbzip::cli {
namespace {

constexpr size_t kSampledChunks = 72;

u64 packed_size(Source& source, const Options& options) {
  NullSink nowhere;
  source.seek(0);
  return compress(source, nowhere, options).bytes_out;
}

std::vector<Saving> find_savings(Source& source, const Options& options, u64 packed, SplitSet used) {
  std::vector<Saving> savings;
  const auto add = [&](std::string_view step, const Options& without) {
    savings.push_back({std::string(step), static_cast<i64>(packed_size(source, without) - packed)});
  };
  for (size_t bit = 0; bit < split_words().size(); ++bit) {
    Options without = options;
    without.splits &= ~(1U << bit);
    if ((used >> bit & 1U) != 0) {
      add(split_words()[bit], without);
    } else {
      savings.push_back({std::string(split_words()[bit]), 0});
    }
  }
  Options without = options;
  without.clustering = Clustering::kNone;
  add("clustering", without);
  without.splits = 0;
  add("all together", without);
  return savings;
}

Histogram count_range(Input& in, u64 offset, size_t length) {
  Bytes bytes;
  in.seek(offset);
  in.read(bytes, length);
  return count_bytes(bytes);
}

void count_megablock(Input& in, AnalysedMegablock& megablock) {
  for (const ByteRange& range : megablock.info.ranges) {
    for (u64 done = 0; done < range.length; done += kMiB) {
      const Histogram counts = count_range(in, range.offset + done, std::min<u64>(kMiB, range.length - done));
      for (size_t byte = 0; byte < counts.size(); ++byte) megablock.counts[byte] += counts[byte];
    }
  }
}

size_t megablock_at(const Analysis& analysis, u64 offset) {
  for (size_t i = 0; i < analysis.megablocks.size(); ++i) {
    for (const ByteRange& range : analysis.megablocks[i].info.ranges) {
      if (offset - range.offset < range.length) return i;
    }
  }
  return 0;
}

void cluster_sample(Input& in, const Options& options, Analysis& analysis) {
  std::vector<Histogram> chunks(std::min(kSampledChunks, divide_up(analysis.size, options.chunk_size)));
  for (size_t i = 0; i < chunks.size(); ++i) {
    const u64 offset = analysis.size / chunks.size() * i;
    chunks[i] = count_range(in, offset, options.chunk_size);
    analysis.megablock_of_chunk.push_back(megablock_at(analysis, offset));
  }
  analysis.distances = dissimilarities(chunks, options.divergence);
  analysis.merges = agglomerate(analysis.distances);
}

}  // namespace

Analysis analyse(Source& source, Options options) {
  Analysis analysis;
  analysis.size = source.size().value_or(0);
  if (analysis.size == 0) return analysis;
  options.format = Format::kKbz;
  SplitSet used = 0;
  Options watched = options;
  watched.on_window = [&](const WindowInfo& window) {
    used |= window.repeated_size != 0 ? kSplitRepeats : 0;
    for (const MegablockInfo& megablock : window.megablocks) {
      analysis.megablocks.push_back({megablock});
      for (const Split& split : all_splits()) {
        used |= std::count(megablock.splits.begin(), megablock.splits.end(), split.name) != 0 ? split.option : 0;
      }
    }
  };
  analysis.packed_size = packed_size(source, watched);
  analysis.savings = find_savings(source, options, analysis.packed_size, used);
  Input in(source);
  for (AnalysedMegablock& megablock : analysis.megablocks) count_megablock(in, megablock);
  cluster_sample(in, options, analysis);
  return analysis;
}

}  // namespace kbzip::cli
