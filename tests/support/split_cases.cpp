#include "support/split_cases.hpp"

namespace kbzip::test {

std::vector<Transform> forced_transforms(const Split& split, View bytes) {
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
