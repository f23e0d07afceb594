// Uses every public C++ name of release 1.0.
#include <unistd.h>
#include <kbzip/kbzip.hpp>

#include <array>
#include <cstdlib>
#include <iostream>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace {

using Data = std::vector<std::uint8_t>;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "broken: " << what << '\n';
  std::abort();
}

class OwnSource final : public kbzip::Source {
 public:
  explicit OwnSource(const Data& data) : inner_(data) {}
  std::size_t read(std::span<std::uint8_t> buffer) override { return inner_.read(buffer); }
  void interrupt() noexcept override {}
  [[nodiscard]] std::optional<std::uint64_t> size() const override { return inner_.size(); }
  void seek(std::uint64_t offset) override { inner_.seek(offset); }

 private:
  kbzip::MemorySource inner_;
};

struct OwnSink final : kbzip::Sink {
  void write(std::span<const std::uint8_t> bytes) override { count += bytes.size(); }
  std::uint64_t count = 0;
};

template <class Enumeration>
void expect_numbered(int first, std::initializer_list<Enumeration> values) {
  for (const Enumeration value : values) expect(static_cast<int>(value) == first++, "an enumerator's value");
}

void check_constants() {
  using namespace kbzip;
  expect_numbered(0, {Format::kKbz, Format::kBz2, Format::kLz});
  expect_numbered(0, {Codec::kBzip2, Codec::kAc, Codec::kLzma, Codec::kAuto});
  expect_numbered(0, {Clustering::kAuto, Clustering::kMatrix, Clustering::kAdaptive, Clustering::kNone});
  expect_numbered(0, {Divergence::kKl, Divergence::kJeffreys});
  expect_numbered(0, {Engine::kPresort, Engine::kDivsufsort, Engine::kLibbz2});
  expect_numbered(1, {ErrorKind::kInvalidOption, ErrorKind::kIo, ErrorKind::kResources, ErrorKind::kUnknownFormat,
                      ErrorKind::kDamaged, ErrorKind::kNewerFormat, ErrorKind::kCancelled, ErrorKind::kInternal});
  SplitSet bit = 1;
  for (const SplitSet split : {kSplitNumeric, kSplitLines, kSplitColumns, kSplitPlanes, kSplitSwap, kSplitRepeats}) {
    expect(split == bit && (kAllSplits & split) != 0, "a split's bit");
    bit *= 2;
  }
  expect(kMaxThreads == 1024 && available_threads() >= 1, "threads");
  expect(!version().empty() && parse_size("16K") == 16384, "version and parse_size");
}

void check_options(const Data& data) {
  kbzip::Progress last;
  std::uint64_t windows = 0;
  kbzip::Options options{.format = kbzip::Format::kKbz,
                         .codec = kbzip::Codec::kAc,
                         .level = 9,
                         .engine = kbzip::Engine::kPresort,
                         .window_size = 4096,
                         .clustering = kbzip::Clustering::kNone,
                         .chunk_size = 64,
                         .clusters = 0,
                         .divergence = kbzip::Divergence::kKl,
                         .splits = kbzip::kSplitSwap,
                         .force_splits = true,
                         .fill_blocks = false,
                         .threads = 2,
                         .memory_limit = 256 << 20,
                         .verify = true,
                         .progress =
                             [&](const kbzip::Progress& now) {
                               last = now;
                               return true;
                             },
                         .on_window = [&](const kbzip::WindowInfo&) { ++windows; },
                         .copy_unknown = true};
  const Data archive = kbzip::compress(data, options);
  expect(last.bytes_in == data.size() && last.bytes_out == archive.size() && windows == 3, "the callbacks");
  expect(kbzip::decompress(archive) == data && kbzip::decompress(data, options) == data, "decompress");
  for (const auto& [name, value] : {std::pair{"format", "bz2"},
                                    {"codec", "auto"},
                                    {"level", "1"},
                                    {"engine", "libbz2"},
                                    {"window", "1M"},
                                    {"cluster", "matrix"},
                                    {"chunk", "1K"},
                                    {"clusters", "2"},
                                    {"divergence", "jeffreys"},
                                    {"split", "no-swap"},
                                    {"threads", "3"},
                                    {"memory", "1G"},
                                    {"verify", "no"}}) {
    kbzip::set_option(options, name, value);
  }
  expect(options.threads == 3 && (options.splits & kbzip::kSplitSwap) == 0, "set_option");
}

void check_streams(const Data& data) {
  Data archive;
  OwnSource plain(data);
  kbzip::VectorSink packed(archive);
  const kbzip::Result result = kbzip::compress(plain, packed);
  expect(result.bytes_in == data.size() && result.bytes_out == archive.size() && !result.trailing_garbage, "Result");

  OwnSource source(archive);
  OwnSink sink;
  expect(kbzip::decompress(source, sink).bytes_out == data.size(), "decompress");
  source.seek(0);
  expect(kbzip::decompress_range(source, kbzip::ByteRange{.offset = 5, .length = 7}, sink).bytes_out == 7, "a range");
  source.seek(0);
  const kbzip::Recovery recovery = kbzip::recover(source, sink);
  expect(!recovery.damaged && recovery.lost.empty() && !recovery.lost_in_archive && !recovery.end_missing, "recover");
  expect(recovery.bytes_out == data.size() && sink.count == 2 * data.size() + 7, "the sink's count");
}

void check_info(const Data& data) {
  kbzip::Options options;
  options.splits = 0;
  const Data archive = kbzip::compress(data, options);
  kbzip::MemorySource source(archive);
  const kbzip::ArchiveInfo info = kbzip::inspect(source);
  expect(info.version >= 1 && info.size == data.size() && info.packed_size == archive.size(), "ArchiveInfo");
  const kbzip::WindowInfo& window = info.windows.at(0);
  expect(window.original == kbzip::ByteRange{0, data.size()} && window.packed.length != 0, "WindowInfo");
  expect(window.repeated_size == 0 && window.repeat_map_size == 0, "WindowInfo's repeats");
  const kbzip::MegablockInfo& part = window.megablocks.at(0);
  expect(part.size == data.size() && part.splits.empty() && part.ranges.size() == 1, "MegablockInfo");
  const kbzip::BlockInfo& block = part.blocks.at(0);
  expect(block.codec == "bzip2" && block.size == data.size() && block.packed.length == part.packed_size, "BlockInfo");
}

void check_descriptors_and_errors() {
  std::array<int, 2> ends{};
  expect(pipe(ends.data()) == 0, "pipe");
  kbzip::DescriptorSink(ends[1], "a pipe").write(Data(9, 'x'));
  close(ends[1]);
  kbzip::DescriptorSource source(ends[0]);
  OwnSink sink;
  try {
    kbzip::decompress(source, sink);
    expect(false, "an unknown format");
  } catch (const kbzip::Error& error) {
    const std::runtime_error& base = error;
    expect(error.kind() == kbzip::ErrorKind::kUnknownFormat && *base.what() != '\0', "Error");
  }
  expect(kbzip::Error(kbzip::ErrorKind::kIo, "text").kind() == kbzip::ErrorKind::kIo, "Error's constructor");
}

}  // namespace

int main() try {
  const Data data(10000, 'x');
  check_constants();
  check_options(data);
  check_streams(data);
  check_info(data);
  check_descriptors_and_errors();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
