#include "model/split/registry.hpp"

#include <algorithm>
#include <map>

#include "base/immortal.hpp"

namespace kbzip {

// Each line has a split's number in a plan, which is never used again, its name and its word of --split. The name
// stands for a function NAME_split() in a folder of split/. Splits are tried in this order.
#define KBZIP_SPLITS(X)         \
  X(10, layout, "")             \
  X(11, tar, "tar")             \
  X(33, jpeg, "jpeg")           \
  X(12, deflate, "deflate")     \
  X(28, instructions, "code")   \
  X(29, elf, "code")            \
  X(32, wasm, "code")           \
  X(30, sqlite, "sqlite")       \
  X(31, gettext, "gettext")     \
  X(5, utf16, "columns")        \
  X(9, returns, "columns")      \
  X(17, fastq, "sequences")     \
  X(16, fasta, "sequences")     \
  X(18, bases, "sequences")     \
  X(25, qualities, "sequences") \
  X(13, records, "records")     \
  X(14, markup, "markup")       \
  X(15, phrases, "markup")      \
  X(1, numeric, "numeric")      \
  X(2, lines, "lines")          \
  X(3, numbers, "columns")      \
  X(4, fields, "columns")       \
  X(23, branches, "code")       \
  X(20, scanlines, "samples")   \
  X(24, decimals, "floats")     \
  X(21, ranks, "floats")        \
  X(26, wasted_bits, "samples") \
  X(19, samples, "samples")     \
  X(22, floats, "floats")       \
  X(34, indexes, "indexes")     \
  X(6, planes, "planes")        \
  X(7, swap, "swap")            \
  X(8, repeats, "repeats")

#define KBZIP_DECLARE(id, name, word) Split name##_split();
#define KBZIP_LIST(id, name, word) enrolled(name##_split(), id, #name, word),

KBZIP_SPLITS(KBZIP_DECLARE)
Split retired_jpeg_split();

namespace {

Split enrolled(Split split, u8 id, std::string_view name, std::string_view word) {
  split.id = id;
  split.name = name;
  split.word = word;
  return split;
}

struct Registry {
  /// Words get their bits in the order of their first splits' numbers, so a new split moves no word's bit.
  Registry() {
    std::map<u8, Split*> by_number;
    for (Split& split : splits) by_number[split.id] = &split;
    for (Split& split : retired) by_number[split.id] = &split;
    for (const auto& [number, split] : by_number) {
      if (split->word.empty()) continue;
      if (std::ranges::count(words, split->word) == 0) words.push_back(split->word);
      split->option = 1U << (std::ranges::find(words, split->word) - words.begin());
    }
  }

  std::vector<Split> splits{KBZIP_SPLITS(KBZIP_LIST)};
  /// Earlier releases wrote these, and they are still undone.
  std::vector<Split> retired{enrolled(retired_jpeg_split(), 27, "jpeg", "jpeg")};
  std::vector<std::string_view> words;
};

const Registry& registry() {
  static const Registry& registry = *immortal(Registry());
  return registry;
}

}  // namespace

std::span<const Split> all_splits() { return registry().splits; }

const Split* find_split(u8 id) {
  for (const Split& split : all_splits()) {
    if (split.id == id) return &split;
  }
  for (const Split& split : registry().retired) {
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

std::vector<std::string_view> split_words() { return registry().words; }

}  // namespace kbzip
