#include <iostream>
#include <kbzip/kbzip.hpp>

int main() {
  const std::vector<std::uint8_t> data(100000, 'x');
  kbzip::Options options;
  options.codec = kbzip::Codec::kAc;
  try {
    const std::vector<std::uint8_t> archive = kbzip::compress(data, options);
    return kbzip::decompress(archive) == data ? 0 : 1;
  } catch (const kbzip::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
