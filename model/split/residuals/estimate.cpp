// Block sorting mostly offers the byte that last followed the same context. So each byte is guessed from the three
// before it, and failing that from the one before. What is paid for is which guess was right, and the bytes that
// neither got.
#include "model/split/residuals/estimate.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>
#include "base/histogram.hpp"

namespace kbzip {

double estimate_size(View stream) {
  // Move-to-front and Huffman codes fall this far short of the entropy, and each byte that they meet costs a table
  // entry.
  constexpr double kWaste = 1.06;
  constexpr double kBitsPerSymbol = 6;
  if (stream.empty()) return 0;
  const unsigned bits = std::clamp<unsigned>(std::bit_width(stream.size()) + 1, 8, 16);
  Bytes by_three(size_t{1} << bits, 0);
  std::array<u8, 256> by_one{};
  std::array<std::array<u32, 3>, 9> outcomes{};  // After the two before.
  std::array<Histogram, 3> bytes{};              // For each outcome.
  u32 context = 0;
  u32 history = 0;
  u32 last = 0;
  for (const u8 byte : stream) {
    const u8 first = std::exchange(by_three[(context << 8U) * 0x9E3779B1U >> (32 - bits)], byte);
    const u8 second = std::exchange(by_one[context & 0xFFU], byte);
    // A shift, since a branch here would be missed as often as the guess.
    const u32 outcome = static_cast<u32>(first != byte) << static_cast<u32>(second != byte);
    ++outcomes[history][outcome];
    ++bytes[outcome][byte];
    history = 3 * last + outcome;
    last = outcome;
    context = context << 8U | byte;
  }
  double guessed = entropy_bits(bytes[2]);
  for (const auto& counts : outcomes) guessed += entropy_bits(counts);
  Histogram all{};
  u32 symbols = 0;
  for (size_t byte = 0; byte < all.size(); ++byte) {
    all[byte] = bytes[0][byte] + bytes[1][byte] + bytes[2][byte];
    symbols += all[byte] != 0 ? 1 : 0;
  }
  // Short streams share their tables with others.
  const double tables = std::min(kBitsPerSymbol * symbols, static_cast<double>(stream.size()));
  return std::min((std::min(guessed, kWaste * entropy_bits(all)) + tables) / 8, static_cast<double>(stream.size()));
}

}  // namespace kbzip
