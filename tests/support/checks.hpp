#pragma once

#include <gtest/gtest.h>

#include <set>
#include <sstream>
#include <string>

#include "base/cpu.hpp"
#include "kbzip/kbzip.hpp"
#include "support/samples.hpp"

namespace kbzip::test {

/// From words such as "codec=ac window=4K".
inline Options options_from(const std::string& words) {
  Options options;
  std::istringstream text(words);
  for (std::string word; text >> word;)
    set_option(options, word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  return options;
}

inline std::vector<Tier> usable_tiers() {
  std::vector<Tier> tiers{Tier::kScalar, Tier::kAvx2, Tier::kAvx512};
  std::erase_if(tiers, [](Tier tier) { return tier > active_tier(); });
  return tiers;
}

/// Says where they differ, without printing megabytes.
inline testing::AssertionResult same(View actual, View expected) {
  if (same_bytes(actual, expected)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << actual.size() << " bytes for " << expected.size() << ", the same up to "
                                     << common_prefix(actual.data(), expected.data(),
                                                      std::min(actual.size(), expected.size()));
}

template <class Step>
testing::AssertionResult fails(ErrorKind kind, std::string_view words, Step step) {
  try {
    step();
    return testing::AssertionFailure() << "nothing was thrown";
  } catch (const Error& error) {
    if (error.kind() == kind && std::string_view(error.what()).find(words) != std::string_view::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << "kind " << static_cast<int>(error.kind()) << ": " << error.what();
  }
}

/// Like a pipe: no size, and short reads.
class Trickle final : public Source {
 public:
  explicit Trickle(View bytes, size_t longest = 5000) : source_(bytes), longest_(longest) {}
  size_t read(MutableView buffer) override { return source_.read(slice(buffer, 0, 1 + random_.below(longest_))); }

 private:
  MemorySource source_;
  size_t longest_;
  Random random_{1};
};

inline ArchiveInfo info_of(View archive) {
  MemorySource source(archive);
  return inspect(source);
}

/// The names of the splits that an archive uses, and "repeats" where those are a tenth of a window.
inline std::set<std::string> splits_in(View archive) {
  std::set<std::string> splits;
  for (const WindowInfo& window : info_of(archive).windows) {
    if (window.repeated_size > window.original.length / 10) splits.insert("repeats");
    for (const MegablockInfo& part : window.megablocks) splits.insert(part.splits.begin(), part.splits.end());
  }
  return splits;
}

/// The archive, which has been decoded and compared.
inline Data round_trip(View data, const std::string& words = "") {
  Data archive = compress(data, options_from(words));
  EXPECT_TRUE(same(decompress(archive), data)) << words;
  return archive;
}

inline Data part_of(View bytes, ByteRange range) { return copy_of(slice(bytes, range.offset, range.length)); }

}  // namespace kbzip::test
