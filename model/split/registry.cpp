#include "model/split/registry.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "base/immortal.hpp"

namespace kbzip {

// Each name here stands for a function NAME_split() in a folder of split/.
#define KBZIP_SPLITS(X) \
  X(layout)             \
  X(tar)                \
  X(deflate)            \
  X(utf16)              \
  X(returns)            \
  X(fastq)              \
  X(fasta)              \
  X(bases)              \
  X(qualities)          \
  X(records)            \
  X(markup)             \
  X(phrases)            \
  X(numeric)            \
  X(lines)              \
  X(numbers)            \
  X(fields)             \
  X(branches)           \
  X(scanlines)          \
  X(decimals)           \
  X(ranks)              \
  X(samples)            \
  X(floats)             \
  X(planes)             \
  X(swap)               \
  X(repeats)

#define KBZIP_DECLARE(name) Split name##_split();
#define KBZIP_LIST(name) name##_split(),

KBZIP_SPLITS(KBZIP_DECLARE)

std::span<const Split> all_splits() {
  static const auto& splits = immortal(std::array{KBZIP_SPLITS(KBZIP_LIST)});
  return splits;
}

const Split* find_split(SplitId id) {
  for (const Split& split : all_splits()) {
    if (split.id == id) return &split;
  }
  return nullptr;
}

const Split* find_split(std::string_view name) {
  for (const Split& split : all_splits()) {
    if (split.name == name) return &split;
  }
  return nullptr;
}

std::vector<std::string_view> split_words() {
  std::vector<std::string_view> words;
  for (const Split& split : all_splits()) {
    if (split.option == 0) continue;
    const size_t bit = std::countr_zero(split.option);
    words.resize(std::max(words.size(), bit + 1));
    words[bit] = split.word;
  }
  return words;
}

}  // namespace kbzip
