#pragma once

#include <cstdlib>
#include <string_view>

#include "kbzip/kbzip.hpp"
#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"
#include "support/samples.hpp"

namespace kbzip::test {

/// Each fuzzer defines these. An Error of a kind that bad input may cause is no finding.
void fuzz(View input);
std::vector<Data> seeds();

inline void insist(bool holds) {
  if (!holds) std::abort();
}

/// One thread keeps runs repeatable, and the limits stop inputs that are merely large.
inline Options modest_options() {
  Options options;
  options.threads = 1;
  options.memory_limit = 40 * kMiB;
  options.progress = [](const Progress& done) { return done.bytes_out <= kMiB; };
  return options;
}

/// Small archives with every codec and split.
inline std::vector<Data> seed_archives() {
  std::vector<Data> archives;
  for (const std::string& name : sample_names()) {
    for (const std::string_view split : split_words()) {
      Options options;
      options.codec = all_modes()[archives.size() % all_modes().size()].codec;
      options.window_size = kKiB;
      set_option(options, "split", split);
      archives.push_back(compress(sample(name, 1200), options));
    }
  }
  return archives;
}

}  // namespace kbzip::test
