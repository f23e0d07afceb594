// The clustering paper's sorting experiments.
#include <random>

#include "common.hpp"
#include "model/codec/bzip2/format.hpp"
#include "sort/bwt.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip::study {
namespace {

template <class Work>
double best_seconds(Work work) {
  return std::min({seconds_of(work), seconds_of(work), seconds_of(work)});
}

void time_counting_sort() {
  print_row("items", "seconds");
  std::mt19937 random(1);
  for (size_t count = kMiB; count <= 64 * kMiB; count *= 2) {
    std::vector<u32> keys(count);
    for (u32& key : keys) key = random() % 256;
    print_row(count, best_seconds([&] {
                if (keys[sorting_permutation(keys, 256).back()] != 255) throw std::logic_error("not sorted");
              }));
  }
}

/// Compares whole rotations, within buckets of their first byte if `bucketed`, as the paper does.
Data comparison_bwt(View block, bool bucketed) {
  const size_t size = block.size();
  Bytes twice(block);
  twice.append(block);
  std::vector<u32> order(size);
  std::vector<u32> bucket_ends(256);
  counting_sort(
      size, bucket_ends, [&](size_t at) { return bucketed ? block[at] : 0; },
      [&](size_t at, u32 rank) { order[rank] = at; });
  u32 begin = 0;
  for (const u32 end : bucket_ends) {
    std::sort(order.begin() + std::exchange(begin, end), order.begin() + end,
              [&](u32 a, u32 b) { return std::memcmp(&twice[a], &twice[b], size) < 0; });
  }
  Data last(size);
  std::transform(order.begin(), order.end(), last.begin(), [&](u32 at) { return twice[at + size - 1]; });
  return last;
}

void time_sorters(View block) {
  Data expected;
  Data last(block.size());
  const auto report = [&](const char* name, auto sort) {
    const double seconds = best_seconds(sort);
    if (expected.empty()) expected = last;
    if (last != expected) throw std::logic_error("the sorters disagree");
    print_row(block.size(), name, seconds);
  };
  ForwardBwt bwt;
  u32 origin = 0;
  report("comparison sort", [&] { last = comparison_bwt(block, false); });
  report("buckets then comparison", [&] { last = comparison_bwt(block, true); });
  report("libdivsufsort", [&] { bwt.transform(block, last.data(), {{&origin, 1}}, Sorter::kDivsufsort); });
  report("presort", [&] { bwt.transform(block, last.data(), {{&origin, 1}}, Sorter::kPresort); });
}

void run(const Arguments& arguments) {
  if (arguments.empty()) return time_counting_sort();
  const Data data = read_file(arguments[0]);
  constexpr size_t kPaperSize = 13'000'000;
  print_row("bytes", "sorter", "seconds");
  for (const size_t size : {bzip2::kMaxBlockSize, kPaperSize}) time_sorters(slice(View(data), 0, size));
}

}  // namespace
}  // namespace kbzip::study

int main(int count, char** words) {
  return kbzip::study::run_program(count, words, 0, "sorting_times [FILE]", kbzip::study::run);
}
