// A symbol is coded with the mean of several distributions, each chosen by a context of its own.
#pragma once

#include "model/split/jpeg/symbol_coder.hpp"

namespace kbzip::jpeg {

inline constexpr size_t kContextValues = 8192;
using Contexts = std::array<u32, 4>;

/// Uses the first kUsed contexts, which is 1 or all.
template <class Coder, size_t kUsed>
class SymbolModel {
 public:
  static constexpr bool kEncodes = Coder::kEncodes;
  static constexpr bool kIsStrong = kUsed > 1;

  explicit SymbolModel(Coder coder) : coder_(std::move(coder)) {}

  [[gnu::always_inline]] u32 code(u32 symbol, const Contexts& contexts) {
    Distribution& first = distributions_[contexts[0]];
    if constexpr (!kIsStrong) {
      symbol = coder_.code(symbol, first);
    } else {
      const std::array others{&find(1, contexts, first), &find(2, contexts, first), &find(3, contexts, first)};
      symbol = coder_.code(symbol, mean_of(mean_of(first, *others[0]), mean_of(*others[1], *others[2])));
      for (Distribution* other : others) other->learn(symbol);
    }
    first.learn(symbol);
    return symbol;
  }

  void finish() { coder_.finish(); }

 private:
  /// A context that is new starts from what the first has learnt.
  Distribution& find(size_t place, const Contexts& contexts, const Distribution& first) {
    constexpr u16 kInheritedCount = 14;
    Distribution& found = distributions_[place * kContextValues + contexts[place]];
    if (found.count == 0) [[unlikely]] {
      found = first;
      found.count = std::min(first.count, kInheritedCount);
    }
    return found;
  }

  Coder coder_;
  Array<Distribution> distributions_{kUsed * kContextValues, {}};
};

}  // namespace kbzip::jpeg
