// A file for the repairer. Then the same bytes say where to damage a sound archive, which must come back or be refused.
#include "container/parity/repaired_source.hpp"
#include "fuzz/fuzzer.hpp"

namespace kbzip::test {
namespace {

Data protected_sample(size_t size, unsigned percent) {
  Options options;
  options.parity = percent;
  options.window_size = kKiB;
  return compress(sample("prose", size), options);
}

/// Nothing if some of it is known to be missing.
std::optional<Data> mended(View file) {
  MemorySource source(file);
  parity::RepairedSource repaired(source, Budget(Options()));
  Data bytes(repaired.size().value_or(0));
  insist(repaired.read(bytes) == bytes.size());
  return repaired.has_parity() && repaired.missing_size() == 0 ? std::optional(bytes) : std::nullopt;
}

}  // namespace

void fuzz(View input) {
  mended(input);
  static const Data sound = protected_sample(4000, 30);
  Data damaged = sound;
  // This build does not check frames, so only what they cover is damaged.
  const size_t covered = as_text(sound).find("\x89kbp");
  for (size_t at = 0; at + 3 <= std::min<size_t>(input.size(), 60); at += 3)
    damaged[load<u16>(&input[at]) % covered] ^= input[at + 2];
  insist(mended(damaged).value_or(sound) == sound);
}

std::vector<Data> seeds() { return {protected_sample(10, 1), protected_sample(2500, 5), protected_sample(1500, 100)}; }

}  // namespace kbzip::test
