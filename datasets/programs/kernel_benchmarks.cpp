// A Google Benchmark case for each kernel and tier, on 900 kB blocks spread over the files given.
#include <benchmark/benchmark.h>

#include <span>

#include "base/histogram.hpp"
#include "common.hpp"
#include "model/codec/ac/ac_codec.hpp"
#include "model/codec/bzip2/column_decoder.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/markers.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "sort/inverse_bwt.hpp"

namespace kbzip::study {
namespace {

using namespace bzip2;
using benchmark::DoNotOptimize;

/// A block at each of its stages.
struct Block {
  explicit Block(View data) : original(data), shortened(kMaxBlockSize) {
    const Moved moved = shorten_runs(original, shortened);
    original.resize(moved.read);
    shortened.resize(moved.written);
    ForwardBwt().transform(shortened, last.reset(moved.written), {{&origin, 1}});
    std::span<u16> room(symbols.reset(room_for_symbols(last.size())), room_for_symbols(last.size()));
    alphabet = make_symbols<Tier::kScalar>(last, room).alphabet_size();
    symbols.resize(room.size());
    stream = encode_stream(original, kMaxLevel, Engine::kPresort);
    LastColumn column;
    rows.append(decode(active_tier(), column));
    arithmetic = ac::encode(original, Sorter::kPresort);
  }

  std::span<u32> decode(Tier tier, LastColumn& into) const {
    HighBitReader in(stream, kHeaderBits + kMarkerBits);
    const BlockHeader header = read_block_header(in);
    return dispatch(tier, [&]<Tier kTier> { return decode_column<kTier>(in, header, into); });
  }

  Bytes original;
  Bytes shortened;
  Bytes last;
  u32 origin = 0;
  Array<u16> symbols;
  unsigned alphabet = 0;
  Bytes stream;
  Array<u32> rows;

  Bytes arithmetic;
};

class Cases {
 public:
  explicit Cases(const Arguments& paths) {
    constexpr size_t kBlocksAFile = 4;
    for (const std::string& path : paths) {
      const Data data = read_file(path);
      const size_t part = std::max(divide_up(data.size(), kBlocksAFile), kMaxBlockSize);
      for (const View piece : cut(data, part)) blocks_.emplace_back(slice(piece, 0, kMaxBlockSize));
    }
    add_untiered();
    for (const auto& [tier, name] :
         {std::pair{Tier::kScalar, "/scalar"}, {Tier::kAvx2, "/avx2"}, {Tier::kAvx512, "/avx512"}}) {
      if (tier <= active_tier()) add_tiered(tier, name);
    }
  }

 private:
  void add(const std::string& name, const std::function<void(const Block&)>& kernel) {
    benchmark::RegisterBenchmark(name.c_str(), [this, kernel](benchmark::State& state) {
      i64 bytes = 0;
      while (state.KeepRunning()) {
        for (const Block& block : blocks_) {
          kernel(block);
          bytes += static_cast<i64>(block.original.size());
        }
      }
      state.SetBytesProcessed(bytes);
    })->Unit(benchmark::kMillisecond);
  }

  void add_untiered() {
    add("libdivsufsort", [this](const Block& block) { sort(block, Sorter::kDivsufsort, active_tier()); });
    add("table_choice",
        [](const Block& block) { DoNotOptimize(choose_tables(block.symbols, block.alphabet, TableSearch::kQuick)); });
    add("chain_walk", [this](const Block& block) {
      // The walk uses its rows up, so the time includes a copy of them.
      rows_.clear();
      rows_.append(block.rows);
      walk_.invert(rows_, block.origin, pieces_);
    });
    add("histogram", [](const Block& block) { DoNotOptimize(count_bytes(block.original)); });
    add("ac_encode", [](const Block& block) { DoNotOptimize(ac::encode(block.original, Sorter::kPresort)); });
    add("ac_decode", [this](const Block& block) {
      ac::decode(block.arithmetic, {out_.data(), block.original.size()});
    });
  }

  void add_tiered(Tier tier, const std::string& suffix) {
    add("sort" + suffix, [this, tier](const Block& block) { sort(block, Sorter::kPresort, tier); });
    add("crc" + suffix, [tier](const Block& block) { DoNotOptimize(crc(block.original, 0, tier)); });
    add("shorten_runs" + suffix, [this, tier](const Block& block) { shorten_runs(block.original, out_, tier); });
    add("expand_runs" + suffix, [this, tier](const Block& block) { expand_runs(block.shortened, out_, tier); });
    add("move_to_front" + suffix, [this, tier](const Block& block) {
      std::span<u16> room(symbols_.reset(room_for_symbols(kMaxBlockSize)), room_for_symbols(kMaxBlockSize));
      dispatch(tier, [&]<Tier kTier> { make_symbols<kTier>(block.last, room); });
    });
    add("decode_symbols" + suffix, [this, tier](const Block& block) { block.decode(tier, column_); });
    add("find_markers" + suffix,
        [tier](const Block& block) { DoNotOptimize(find_block_markers(block.stream, block.stream.size(), tier)); });
  }

  void sort(const Block& block, Sorter sorter, Tier tier) {
    u32 origin = 0;
    bwt_.transform(block.shortened, out_.data(), {{&origin, 1}}, sorter, tier);
  }

  std::vector<Block> blocks_;
  Bytes out_{kMaxBlockSize};
  Array<u16> symbols_;
  Array<u32> rows_;
  ForwardBwt bwt_;
  LastColumn column_;
  ChainWalk walk_;
  Bytes pieces_;
};

void run(const Arguments& paths) {
  Cases cases(paths);
  benchmark::RunSpecifiedBenchmarks();
}

}  // namespace
}  // namespace kbzip::study

int main(int count, char** words) {
  benchmark::Initialize(&count, words);
  return kbzip::study::run_program(count, words, 1, "kernel_benchmarks [--benchmark_...] FILE...", kbzip::study::run);
}
