// libFuzzer's side of every fuzzer. KBZIP_SEEDS names a folder to fill with seeds first.
#include <fstream>

#include "fuzz/fuzzer.hpp"

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* folder = std::getenv("KBZIP_SEEDS");
  if (folder == nullptr) return 0;
  int number = 0;
  for (const kbzip::test::Data& seed : kbzip::test::seeds()) {
    std::ofstream(folder + ("/seed-" + std::to_string(number++))) << std::string(seed.begin(), seed.end());
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    kbzip::test::fuzz({data, size});
  } catch (const kbzip::Error& error) {
    kbzip::test::insist(error.kind() != kbzip::ErrorKind::kInternal);
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming)
