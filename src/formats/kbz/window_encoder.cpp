#include "formats/kbz/window_encoder.hpp"

#include <numeric>

#include "container/checksum.hpp"
#include "formats/kbz/block_cuts.hpp"
#include "formats/kbz/window_decoder.hpp"
#include "pipeline/session.hpp"
#include "planner/planner.hpp"

namespace kbzip {
namespace {

// Smaller leaves share a block, since their own Huffman tables would cost more than they save.
constexpr size_t kOwnBlockFrom = 2 * kKiB;
// Up to this size, a plan that promises little is measured against the identity. In a larger window, the luck of
// where blocks are cut evens out.
constexpr size_t kMeasuredUpTo = 6 * kMiB;

struct CodedMegablock {
  Megablock description;
  std::vector<Bytes> packed;
};

class WindowEncoder {
 public:
  WindowEncoder(View window, const Options& options, Executor& executor)
      : window_(window), options_(options), executor_(executor) {}

  EncodedWindow encode(const Draft& draft, FrameHeader header) {
    const std::vector<Extents> extents = extents_of_megablocks(draft.segments, draft.recipes.size(), draft.repeats);
    std::vector<size_t> order(extents.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](size_t a, size_t b) { return extents[a].size() > extents[b].size(); });
    std::vector<CodedMegablock> coded(1 + extents.size());
    executor_.for_each(coded.size(), [&](size_t i) {
      if (i < order.size()) {
        coded[1 + order[i]] = code_megablock(extents[order[i]], draft.recipes[order[i]]);
      } else if (!draft.repeats.empty()) {
        coded[0] = code_leaves(write_repeats(draft.repeats));
      }
    });

    EncodedWindow window;
    Plan& plan = window.stored.plan;
    plan.segments = draft.segments;
    for (CodedMegablock& megablock : coded) {
      (&megablock == coded.data() ? plan.repeat_map : plan.megablocks.emplace_back()) =
          std::move(megablock.description);
      for (Bytes& packed : megablock.packed) {
        header.payload_size += packed.size();
        window.blocks.push_back(std::move(packed));
      }
    }
    window.stored.header = header;
    window.stored.original_offset = header.offset;
    window.framing = frame_window(header, write_plan(plan));
    window.stored.payload_position = window.framing.before.size();
    return window;
  }

 private:
  struct Piece {
    View data;
    const Extents* extents;
    size_t from;
    size_t length;
  };

  void add_pieces(View data, const Extents& extents, std::vector<Piece>& pieces) const {
    size_t from = 0;
    for (const size_t length : cut_into_blocks(data, extents, options_))
      pieces.push_back({data, &extents, std::exchange(from, from + length), length});
  }

  CodedMegablock code_pieces(const std::vector<Piece>& pieces) {
    CodedMegablock coded{{{}, std::vector<Block>(pieces.size())}, std::vector<Bytes>(pieces.size())};
    executor_.for_each(pieces.size(), [&](size_t i) {
      const Piece& piece = pieces[i];
      Bytes scratch;
      CodedBlock block = encode_block(piece.extents->gather(piece.data, piece.from, piece.length, scratch), options_);
      coded.description.blocks[i] = {block.coder, static_cast<u32>(piece.length), static_cast<u32>(block.packed.size()),
                                     hash32(block.packed)};
      coded.packed[i] = std::move(block.packed);
    });
    for (const Piece& piece : pieces) coded.description.root.size += piece.length;
    return coded;
  }

  CodedMegablock code_leaves(std::vector<Bytes> leaves) {
    std::vector<Bytes> joined;
    bool last_is_small = false;
    for (Bytes& leaf : leaves) {
      const bool small = leaf.size() < kOwnBlockFrom;
      if (std::exchange(last_is_small, small) && small) {
        joined.back().append(leaf);
      } else {
        joined.push_back(std::move(leaf));
      }
    }
    std::vector<Extents> wholes(joined.size());
    std::vector<Piece> pieces;
    for (size_t i = 0; i < joined.size(); ++i) add_pieces(joined[i], wholes[i] = Extents(joined[i].size()), pieces);
    return code_pieces(pieces);
  }

  CodedMegablock code_megablock(const Extents& extents, const Recipe& recipe) {
    if (recipe.split != nullptr) {
      Node root;
      std::vector<Bytes> leaves;
      {
        Bytes scratch;
        apply_recipe(recipe, extents.gather(window_, 0, extents.size(), scratch), root, leaves);
      }
      if (root.total_below() <= std::min<u64>(stream_allowance(root.size), INT32_MAX)) {
        CodedMegablock coded = code_leaves(std::move(leaves));
        coded.description.root = std::move(root);
        return coded;
      }
    }
    std::vector<Piece> pieces;
    add_pieces(window_, extents, pieces);
    return code_pieces(pieces);
  }

  View window_;
  const Options& options_;
  Executor& executor_;
};

/// Whether several full blocks shrank so far that their 25 bytes of framing count, as with a Fibonacci word.
bool is_mostly_framing(const EncodedWindow& encoded, const Options& options) {
  size_t full_blocks = 0;
  for (const Megablock& megablock : encoded.stored.plan.megablocks) {
    if (megablock.root.split == nullptr) full_blocks += megablock.root.size / block_capacity(options);
  }
  return full_blocks * 4 * kKiB > encoded.packed_size();
}

/// Decodes the frame as a reader would, but compares where a reader would store.
void require_round_trip(const EncodedWindow& encoded, View window, const Options& options, Executor& executor) {
  MemorySource frame(encoded.framing.before);
  Input in(frame);
  const StoredWindow stored = read_window_frame(in);
  const std::vector<View> packed(encoded.blocks.begin(), encoded.blocks.end());
  const WindowDecoder decoder(stored, packed, options.engine, executor);
  const auto compare = [&](size_t offset, View bytes) {
    require(same_bytes(window.subspan(offset, bytes.size()), bytes), "the bytes differ");
  };
  decoder.decode({.place = compare});
  for (const Repeat& repeat : decoder.repeats())
    compare(repeat.position, window.subspan(repeat.position - repeat.distance, repeat.length));
  require(hash64(window) == stored.header.hash, "the checksum differs");
}

}  // namespace

void EncodedWindow::emit(const std::function<void(View)>& write) const {
  constexpr size_t kWorthAWrite = 64 * kKiB;
  Bytes small(View(framing.before));
  for (const Bytes& block : blocks) {
    if (block.size() < kWorthAWrite) small.append(block);
    if (std::max(block.size(), small.size()) < kWorthAWrite) continue;
    write(small);
    small.clear();
    if (block.size() >= kWorthAWrite) write(block);
  }
  small.append(framing.after);
  write(small);
}

EncodedWindow encode_window(View window, u64 offset, const Options& options, Executor& executor) {
  const FrameHeader header{.offset = offset, .size = window.size(), .hash = hash64(window)};
  WindowEncoder encoder(window, options, executor);
  const Draft draft = plan_window(window, options, repeat_policy(options), executor);
  EncodedWindow encoded = encoder.encode(draft, header);
  const auto try_instead = [&](const Draft& other) {
    if (EncodedWindow rival = encoder.encode(other, header); rival.packed_size() <= encoded.packed_size())
      encoded = std::move(rival);
  };
  const bool was_asked_for = options.force_splits || options.clusters != 0 ||
                             options.clustering == Clustering::kMatrix || options.clustering == Clustering::kAdaptive;
  if (!was_asked_for && !draft.is_identity() && window.size() <= kMeasuredUpTo &&
      draft.expected_saving * 20 < encoded.packed_size() + kKiB) {
    try_instead(Draft::identity(window.size()));
  }
  if (!was_asked_for && (options.splits & kSplitRepeats) != 0 && is_mostly_framing(encoded, options))
    try_instead(plan_window(window, options, kEveryRepeat, executor));
  if (options.verify) verify([&] { require_round_trip(encoded, window, options, executor); });
  return encoded;
}

u64 encoder_memory_per_window(size_t size) { return 2 * u64{size} + std::min(size, 32 * kMiB) / 2; }

u64 encoder_memory_per_thread(size_t size, const Options& options) {
  return encoder_memory(options, size) +
         (options.splits == 0 ? 1 : 4) * std::min(size, longest_split_megablock(options));
}

}  // namespace kbzip
