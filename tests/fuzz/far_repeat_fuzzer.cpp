// After a first byte of 'E', edits that make near copies, which must come back. Otherwise an archive with far repeats.
#include "fuzz/history.hpp"

namespace kbzip::test {
namespace {

Options far_options() {
  Options options;
  options.threads = 1;
  options.level = 1;
  options.window_size = 8 * kKiB;
  options.dedup = true;
  return options;
}

}  // namespace

void fuzz(View input) {
  static const Data start = sample("noise", 12'000);
  if (input.empty() || input[0] != 'E') return read_in_every_way(input, modest_options());
  insist_on_round_trip(edited(start, input.subspan(1)), far_options());
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (u64 seed = 1; seed <= 12; ++seed) {
    const Data script = sample("noise", 4 * seed, seed);
    all.push_back(join({{'E'}, script}));
    all.push_back(compress(edited(sample("prose", 9000, seed), script), far_options()));
  }
  return all;
}

}  // namespace kbzip::test
