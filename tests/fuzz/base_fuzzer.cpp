// After a first byte of 'E', edits of a base, which must come back. After a 'B', the base itself, under a sound
// archive. Otherwise an archive on a sound chain of two bases.
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "fuzz/history.hpp"

namespace kbzip::test {
namespace {

class Chain {
 public:
  Chain() {
    std::filesystem::create_directory(folder_);
    put("first.kbz", compress(first_));
    put("second.kbz", second_archive = compress(second, on("first.kbz")));
    third_archive = compress(edited(second, sample("noise", 16, 3)), on("second.kbz"));
  }
  ~Chain() { std::filesystem::remove_all(folder_); }
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  void put(const char* name, View bytes) const { std::ofstream(folder_ / name) << as_text(bytes); }

  [[nodiscard]] Options on(const char* base) const {
    Options options;
    options.threads = 1;
    options.level = 1;
    options.window_size = 16 * kKiB;
    options.bases = {folder_ / base};
    return options;
  }

  [[nodiscard]] Options for_reading() const {
    Options options = modest_options();
    options.base_folder = folder_;
    return options;
  }

 private:
  std::filesystem::path folder_ = std::filesystem::temp_directory_path() / ("kbzip-fuzz-" + std::to_string(getpid()));
  Data first_ = sample("prose", 12'000);

 public:
  Data second = edited(first_, sample("noise", 16, 2));
  Data second_archive;
  Data third_archive;
};

const Chain& chain() {
  static const Chain made;
  return made;
}

}  // namespace

void fuzz(View input) {
  const u8 way = input.empty() ? 0 : input[0];
  chain().put("second.kbz", way == 'B' ? input.subspan(1) : View(chain().second_archive));
  if (way == 'E') return insist_on_round_trip(edited(chain().second, input.subspan(1)), chain().on("second.kbz"));
  read_in_every_way(way == 'B' ? View(chain().third_archive) : input, chain().for_reading());
}

std::vector<Data> seeds() {
  std::vector<Data> all{join({{'B'}, chain().second_archive})};
  for (u64 seed = 1; seed <= 12; ++seed) {
    const Data script = sample("noise", 4 * seed, seed);
    all.push_back(join({{'E'}, script}));
    all.push_back(compress(edited(chain().second, script), chain().on("second.kbz")));
  }
  return all;
}

}  // namespace kbzip::test
