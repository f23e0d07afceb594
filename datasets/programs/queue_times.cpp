// Times the queue schemes in turn, repeat by repeat, so that drift in the machine reaches all alike.
#include <random>
#include <thread>

#include "common.hpp"
#include "kbzip/kbzip.hpp"
#include "model/codec/bzip2/block_encoder.hpp"
#include "queue_baselines.hpp"

namespace kbzip::study {
namespace {

void time_schemes(const char* name, size_t items, const std::function<void(size_t)>& work, unsigned threads,
                  int repeats) {
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (const Scheme& scheme : all_schemes()) {
      size_t in_order = 0;
      const Workload load{items, work, [&](size_t item) { in_order += item == in_order ? 1 : 0; }};
      const double seconds = seconds_of([&] { scheme.run(load, threads); });
      if (in_order != items) throw std::logic_error(std::string(scheme.name) + " wrote out of order");
      print_row(name, threads, scheme.name, seconds);
    }
  }
}

void run(const Arguments& arguments) {
  const Data data = read_file(arguments[0]);
  const int repeats = std::stoi(arguments[1]);
  print_row("work", "threads", "scheme", "seconds");

  const std::vector<View> blocks = cut(data, bzip2::kMaxBlockSize);
  const auto compress_block = [&](size_t item) {
    bzip2::encode_blocks(blocks[item], bzip2::kMaxLevel, Engine::kPresort);
  };
  time_schemes("real blocks", blocks.size(), compress_block, available_threads(), repeats);

  // Sleeping needs no core, so that any number of threads work at once.
  constexpr size_t kItemsEach = 40;
  for (const unsigned threads : {2, 8, 16, 32, 64}) {
    std::mt19937 random(threads);
    std::vector<std::chrono::microseconds> lengths(kItemsEach * threads);
    for (auto& length : lengths) length = std::chrono::microseconds(2000 + random() % 6000);
    const auto sleep = [&](size_t item) { std::this_thread::sleep_for(lengths[item]); };
    time_schemes("2-8 ms sleeps", lengths.size(), sleep, threads, repeats);
  }
  const auto nothing = [](size_t /*item*/) {};
  for (const unsigned threads : {2, 64}) time_schemes("10000 empty items", 10000, nothing, threads, repeats);
}

}  // namespace
}  // namespace kbzip::study

int main(int count, char** words) {
  return kbzip::study::run_program(count, words, 2, "queue_times FILE REPEATS", kbzip::study::run);
}
