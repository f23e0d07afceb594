// Uses every public name that release 1.2 added.
#include <kbzip/kbzip.h>
#include <kbzip/kbzip.hpp>

#include <vector>

int main() {
  const std::vector<std::uint8_t> data(100000, 'a');
  kbzip::Options options;
  options.splits = kbzip::kSplitJpeg | kbzip::kSplitSqlite | kbzip::kSplitGettext;
  options.excluded_splits = {"elf"};
  options.reads_intact_start = true;
  options.thorough = true;
  options.rsyncable = true;
  options.parity = 10;
  std::uint64_t closed_streams = 0;
  options.on_window = [&](const kbzip::WindowInfo& window) { closed_streams += window.closed_streams; };
  const std::vector<std::uint8_t> archive = kbzip::compress(data, options);
  kbzip::MemorySource sound(archive);
  const kbzip::ParityInfo parity = kbzip::inspect(sound).parity;

  std::vector<std::uint8_t> damaged = archive;
  damaged[9] ^= 1U;
  std::vector<std::uint8_t> mended;
  kbzip::MemorySource source(damaged);
  kbzip::VectorSink sink(mended);
  const bool works_in_cpp = kbzip::repair(source, sink).repaired_size == 1 && mended == archive;

  void* out = nullptr;
  size_t size = 0;
  const bool works_in_c = kbzip_repair(damaged.data(), damaged.size(), &out, &size, nullptr) == KBZIP_OK;
  kbzip_free(out);
  return works_in_cpp && works_in_c && parity.percent == 10 && parity.size != 0 && closed_streams == 0 ? 0 : 1;
}
