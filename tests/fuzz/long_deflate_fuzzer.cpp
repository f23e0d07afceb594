// A byte that picks a small window, and then a file whose deflate streams run on from window to window.
#include "fuzz/history.hpp"
#include "support/files.hpp"

namespace kbzip::test {

void fuzz(View input) {
  if (input.empty()) return;
  Options options;
  options.threads = 1;
  options.level = 1;
  options.window_size = kKiB + input[0] / 2 * size_t{16};
  options.force_splits = input[0] % 2 != 0;
  options.splits = kSplitDeflate | kSplitTar;
  insist_on_round_trip(copy_of(input.subspan(1)), options);
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  const Data plain = sample("prose", 12'000);
  for (int level = 0; level <= 9; ++level) {
    const Data file = gzip_of(slice(View(plain), 0, level == 0 ? 5000 : SIZE_MAX), {.level = level, .memory_level = 1});
    const auto choice = static_cast<u8>(level * 25);
    all.push_back(join({{choice}, file}));
    all.push_back(join({{choice}, tar_of({{"a.gz", file}})}));
  }
  all.push_back(join({{1}, zip_entry_of("a", plain)}));
  return all;
}

}  // namespace kbzip::test
