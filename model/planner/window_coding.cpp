#include "model/planner/window_coding.hpp"

#include "model/codec/incompressible.hpp"
#include "model/planner/planner.hpp"

namespace kbzip {
namespace {

using NearlyRandom = MegablockEncoder::NearlyRandom;

CodedMegablock code_repeat_map(const RepeatMap& map, const MegablockEncoder& encoder) {
  if (map.repeats.empty()) return {};
  std::vector<Leaf> leaves;
  for (Bytes& part : write_repeat_map(map)) leaves.push_back({std::move(part), {Kind::kMap}});
  return encoder.encode(std::move(leaves));
}

CodedMegablock code_header_list(const Draft& draft, const MegablockEncoder& encoder) {
  const Bytes list = write_member_headers(draft.layout.member_headers);
  return encoder.encode(list, Extents(list.size()), draft.header_recipe, {Kind::kMap});
}

CodedWindow code_draft(View data, const Draft& draft, const RepeatMap& far, const Planning& planning,
                       NearlyRandom nearly_random, const MegablockEncoder::OnBlock& on_block) {
  const Layout& layout = draft.layout;
  const std::vector<Extents> extents =
      extents_of_megablocks(layout.segments, draft.recipes.size(), holes_of(layout.repeats, layout.member_headers));
  // A split comes before its blocks, so split megablocks go first, and the blocks of the others fill the gaps.
  const std::vector<size_t> order = largest_first(extents.size(), [&](size_t i) {
    return extents[i].size() + (draft.recipes[i].split != nullptr ? data.size() : 0);
  });
  // Repeats and member headers count as done in step with the rest.
  size_t to_code = 1;
  for (const Extents& sequence : extents) to_code += sequence.size();
  const MegablockEncoder encoder(planning, data, nearly_random, [&](size_t share, size_t packed_size) {
    on_block(share * data.size() / to_code, packed_size);
    planning.executor.announce();
  });
  CodedWindow window;
  window.repeats = {layout.repeats, far.shifts};
  CodedMegablock repeat_map;
  CodedMegablock header_list;
  std::vector<CodedMegablock> coded(extents.size());
  planning.executor.for_each(coded.size() + 2, [&](size_t turn) {
    if (turn == 0) header_list = code_header_list(draft, encoder);
    if (turn == 1) repeat_map = code_repeat_map(window.repeats, encoder);
    if (turn < 2) return;
    const size_t i = order[turn - 2];
    coded[i] = encoder.encode(data, extents[i], draft.recipes[i], draft.types[i]);
  });

  const auto take = [&](CodedMegablock& megablock) {
    std::ranges::move(megablock.packed, std::back_inserter(window.blocks));
    return std::move(megablock.description);
  };
  window.plan.segments = layout.segments;
  window.plan.repeat_map = take(repeat_map);
  window.plan.header_list = take(header_list);
  window.plan.headers_size = covered_size(layout.member_headers);
  for (CodedMegablock& megablock : coded) window.plan.megablocks.push_back(take(megablock));
  return window;
}

/// Where a plan saves much, the last few percent of a block may go for speed.
NearlyRandom what_to_do_with_nearly_random(const Draft& draft, const Planning& planning) {
  // Twice the most that storing packed blocks can cost.
  constexpr size_t kSpareShare = 12;
  const bool has_size_to_spare = draft.expected_saving > planning.window.packed_size / kSpareShare;
  return planning.effort.has_budget && has_size_to_spare ? NearlyRandom::kStore : NearlyRandom::kCode;
}

}  // namespace

CodedWindow code_window(View window, const RepeatMap& far, View carried, const Options& options,
                        const WindowStore& store, Executor& executor) {
  std::atomic<u64> closed_streams = 0;
  Planning planning{
      options, executor, {.size = window.size(), .carried = carried}, {&store.on_memory, &closed_streams}};
  if (planning.effort.has_budget && !is_within_one(far.repeats, 0, window.size()))
    planning.window.packed_size = packed_bytes_in(window);
  const Draft draft = plan_window(window, planning, far.repeats);
  const NearlyRandom nearly_random = what_to_do_with_nearly_random(draft, planning);
  const auto code = [&](const Draft& chosen) {
    CodedWindow coded = code_draft(window, chosen, far, planning, nearly_random, store.on_block);
    if (store.fits(coded)) return coded;
    return code_draft(window, Draft::identity(window.size()), far, planning, nearly_random, store.on_block);
  };
  CodedWindow best = code(draft);
  const u64 closed_in_first_draft = closed_streams;
  u64 least = store.stored_size(best);
  for (const Draft& other : rivals_of(draft, least, window, planning, far.repeats)) {
    CodedWindow rival = code(other);
    const u64 size = store.stored_size(rival);
    if (size > least) continue;
    best = std::move(rival);
    least = size;
  }
  best.closed_streams = closed_in_first_draft;
  return best;
}

}  // namespace kbzip
