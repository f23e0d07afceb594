// Three bytes of options, and then the data.
#include "fuzz/fuzzer.hpp"
#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"

namespace kbzip::test {

void fuzz(View input) {
  if (input.size() < 3) return;
  Options options;
  options.threads = 1;
  options.level = 4;
  options.format = input[0] % 8 < 6 ? Format::kKbz : static_cast<Format>(input[0] % 8 - 5);
  options.codec = all_modes()[input[0] / 8 % all_modes().size()].codec;
  // The first few values force one word each.
  options.force_splits = input[1] < split_words().size();
  options.splits = options.force_splits ? 1U << input[1] : kAllSplits;
  options.clustering = static_cast<Clustering>(input[2] % 4);
  options.chunk_size = size_t{128} << (input[2] / 4 % 4);
  options.window_size = 2 * kKiB << (input[2] / 16 % 4);
  const View data = input.subspan(3);
  try {
    insist(same_bytes(decompress(compress(data, options), options), data));
  } catch (const Error&) {
    insist(false);
  }
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const std::string& name : sample_names()) {
    for (u8 splits = 0; splits <= split_words().size(); ++splits)
      all.push_back(join({{0, splits, 0x33}, sample(name, 2500)}));
  }
  return all;
}

}  // namespace kbzip::test
