#include "support/split_cases.hpp"
#include "model/split/layout/layout.hpp"

namespace kbzip::test {

namespace {

/// The planner brings its own layouts. This one parts the middle third from the rest.
Parts lay_out_in_thirds(View data) {
  const auto third = static_cast<u32>(data.size() / 3);
  Layout layout{{{0, third}, {1, third}, {0, static_cast<u32>(data.size()) - 2 * third}}};
  std::erase_if(layout.segments, [](Segment segment) { return segment.length == 0; });
  return apply_layout(data, layout, std::array<StreamType, 2>{});
}

}  // namespace

std::vector<Transform> forced_transforms(const Split& split, View bytes) {
  if (split.propose == nullptr) return {lay_out_in_thirds};
  return split.propose({.bytes = bytes, .forced = true});
}

void for_each_split_case(const Split& split, size_t size, const SplitCase& visit) {
  Random random(1);
  const std::vector<std::string> names = sample_names();
  for (const std::string& name : names) {
    const Data trained_on = sample(name, size);
    for (const Transform& transform : forced_transforms(split, trained_on)) {
      const Data tiny = sample(name, 1 + random.below(70));
      const std::string& other_name = names[random.below(names.size())];
      const Data other = sample(other_name, random.below(size / 4));
      for (const Data& data : {trained_on, Data(), tiny, sample("awkward", size / 7), other})
        visit(name, data, transform(data));
    }
  }
}

}  // namespace kbzip::test
