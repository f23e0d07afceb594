// For each split and codec of the registry, an input and options that make kbzip use it.
#pragma once

#include <stdexcept>

#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"
#include "support/checks.hpp"

namespace kbzip::test {

struct Subject {
  Data data;
  std::string words;
};

inline std::vector<std::string> registry_names() {
  std::vector<std::string> names;
  for (const Split& split : all_splits()) names.emplace_back(split.name);
  for (const Coder& coder : all_coders()) names.emplace_back(coder.name);
  return names;
}

inline bool uses(View archive, const std::string& name) {
  for (const WindowInfo& window : info_of(archive).windows) {
    for (const MegablockInfo& megablock : window.megablocks) {
      if (std::ranges::count(megablock.splits, name) + std::ranges::count(megablock.blocks, name, &BlockInfo::codec) !=
          0)
        return true;
    }
  }
  return false;
}

/// Prefers a sample for which the planner chooses it, to one on which it is forced.
inline Subject subject_for(const std::string& name) {
  std::vector<std::string> choices{"", "split=no-records"};
  const Split* const split = find_split(name);
  if (split != nullptr && !split->word.empty()) choices.push_back("split=" + std::string(split->word));
  const auto has_it = [&](const Mode& mode) {
    return std::ranges::any_of(mode.coders, [&](CoderId id) { return find_coder(id)->name == name; });
  };
  if (const auto mode = std::ranges::find_if(all_modes(), has_it); mode != all_modes().end())
    choices = {"codec=" + std::string(mode->word)};
  // Some splits wait for a long stream.
  for (const size_t size : {20000, 60000}) {
    for (const std::string& words : choices) {
      for (const std::string& sample_name : sample_names()) {
        Data data = sample(sample_name, size);
        if (uses(compress(data, options_from(words)), name)) return {std::move(data), words};
      }
    }
  }
  throw std::runtime_error("no sample makes kbzip use " + name);
}

/// A test for each split and codec. Its archive has two windows that both use it.
class EachModel : public testing::TestWithParam<std::string> {
 protected:
  Subject subject_ = subject_for(GetParam());
  Data data_ = join({subject_.data, subject_.data});
  Data archive_ =
      compress(data_, options_from("threads=1 window=" + std::to_string(subject_.data.size()) + " " + subject_.words));
};

inline std::string own_name(const testing::TestParamInfo<std::string>& info) { return info.param; }

}  // namespace kbzip::test
