#include "paper_coder.hpp"

#include <divsufsort.h>

#include <array>
#include <cmath>
#include <numeric>

#include "model/split/registry.hpp"

namespace kbzip::study {
namespace {

Data swapped(View data) {
  const Parts parts = find_split("swap")->propose({.bytes = data, .forced = true}).front()(data);
  return {parts.streams[0].begin(), parts.streams[0].end()};
}

void move_to_front(Data& data) {
  std::array<u8, 256> list{};
  std::iota(list.begin(), list.end(), 0);
  for (u8& byte : data) {
    auto* const found = std::find(list.begin(), list.end(), byte);
    byte = found - list.begin();
    std::rotate(list.begin(), found, found + 1);
  }
}

/// Runs of rank 0 become digits 0 and 1, as in bzip2. Other ranks move up, and the two highest take two bytes.
Data shorten_zeros(View ranks) {
  Data out;
  size_t run = 0;
  const auto end_run = [&] {
    for (; run > 0; run = (run - 1) / 2) out.push_back((run - 1) % 2);
  };
  for (const u8 rank : ranks) {
    if (rank == 0) {
      ++run;
      continue;
    }
    end_run();
    out.push_back(std::min(rank + 1, 255));
    if (rank >= 254) out.push_back(rank - 254);
  }
  end_run();
  return out;
}

double adaptive_bits(View symbols) {
  constexpr u32 kStep = 32;
  constexpr u32 kHalveAt = 1U << 16U;
  std::vector<u32> counts(256, 1);
  u32 total = counts.size();
  double bits = 0;
  for (const u8 symbol : symbols) {
    bits += std::log2(static_cast<double>(total) / counts[symbol]);
    counts[symbol] += kStep;
    total += kStep;
    if (total < kHalveAt) continue;
    for (u32& count : counts) count -= count / 2;
    total = std::accumulate(counts.begin(), counts.end(), 0U);
  }
  return bits;
}

}  // namespace

size_t paper_coded_size(View data, SwapAt swap) {
  constexpr size_t kSizeAndOrigin = 8;
  if (data.empty()) return 0;
  Data block = swap == SwapAt::kInput ? swapped(data) : Data(data.begin(), data.end());
  if (block.size() > INT32_MAX || divbwt(block.data(), block.data(), nullptr, static_cast<int>(block.size())) < 0)
    throw std::runtime_error("the input is too large for one block");
  move_to_front(block);
  const Data symbols = shorten_zeros(block);
  return kSizeAndOrigin + std::ceil(adaptive_bits(swap == SwapAt::kCoder ? swapped(symbols) : symbols) / 8);
}

}  // namespace kbzip::study
