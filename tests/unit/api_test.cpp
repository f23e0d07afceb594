#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "base/platform/cgroups.hpp"
#include "kbzip/kbzip.h"
#include "pipeline/machine.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

TEST(Api, ProgressRisesAndCanCancel) {
  const Data data = sample("prose", 40000);
  Options options = options_from("window=4K");
  Progress last;
  options.progress = [&](const Progress& now) {
    EXPECT_TRUE(now.bytes_in >= last.bytes_in && now.bytes_out > last.bytes_out);
    last = now;
    return true;
  };
  const Data archive = compress(data, options);
  EXPECT_EQ(last.bytes_in, data.size());
  EXPECT_EQ(last.bytes_out, archive.size());
  options.progress = [](const Progress& now) { return now.bytes_out < 5000; };
  EXPECT_TRUE(fails(ErrorKind::kCancelled, "", [&] { compress(data, options); }));
  EXPECT_TRUE(fails(ErrorKind::kCancelled, "", [&] { decompress(archive, options); }));
}

TEST(Api, AFailingSinkEndsTheCallWhileTheSourceIsStalled) {
  struct : Sink {
    void write(View /*bytes*/) override { throw Error(ErrorKind::kIo, "full"); }
  } sink;
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  DescriptorSink(ends[1]).write(compress(sample("prose", 3000), options_from("window=1K")));
  DescriptorSource source(ends[0]);
  EXPECT_TRUE(fails(ErrorKind::kIo, "full", [&] { decompress(source, sink); }));
  for (const int end : ends) close(end);
}

TEST(Api, BadOptionsAreNamed) {
  for (const char* words :
       {"codec=zip", "window=1", "window=2G", "chunk=1", "clusters=65", "threads=99999", "level=10",
        "split=lines,no-swap", "split=", "memory=1X", "memory=-1", "memory=99999999999T", "colour=red"}) {
    EXPECT_TRUE(fails(ErrorKind::kInvalidOption, "", [&] { options_from(words); })) << words;
  }
  EXPECT_EQ(parse_size("3MiB"), 3 * kMiB);
  EXPECT_TRUE(fails(ErrorKind::kResources, "MiB of memory", [] { compress(Data(9), options_from("memory=1M")); }));
  EXPECT_TRUE(fails(ErrorKind::kUnknownFormat, "", [] { decompress(bytes_of("plain text")); }));
}

TEST(Api, InfoAccountsForEveryByte) {
  const Data data = sample("mixed", 300000);
  Options options = options_from("window=200K");
  std::vector<ByteRange> reported;
  options.on_window = [&](const WindowInfo& window) { reported.push_back(window.packed); };
  const Data archive = compress(data, options);
  const ArchiveInfo info = info_of(archive);
  EXPECT_EQ(info.size, data.size());
  EXPECT_EQ(info.packed_size, archive.size());
  ASSERT_EQ(info.windows.size(), 2);
  EXPECT_EQ(reported, (std::vector{info.windows[0].packed, info.windows[1].packed}));
}

TEST(CApi, RoundTripsAndReportsErrors) {
  const Data data = sample("table", 9000);
  kbzip_options* options = kbzip_options_new();
  EXPECT_EQ(kbzip_options_set(options, "codec", "ac"), KBZIP_OK);
  EXPECT_EQ(kbzip_options_set(options, "codec", "zip"), KBZIP_INVALID_OPTION);
  EXPECT_NE(std::string(kbzip_last_error()).find("zip"), std::string::npos);
  void* out = nullptr;
  size_t size = 0;
  const auto take = [&] {
    Data bytes = copy_of({static_cast<u8*>(out), size});
    kbzip_free(out);
    return bytes;
  };
  ASSERT_EQ(kbzip_compress(data.data(), data.size(), &out, &size, options), KBZIP_OK);
  const Data archive = take();
  EXPECT_EQ(archive, compress(data, options_from("codec=ac")));
  ASSERT_EQ(kbzip_decompress(archive.data(), archive.size(), &out, &size, nullptr), KBZIP_OK);
  EXPECT_EQ(take(), data);
  ASSERT_EQ(kbzip_decompress_range(archive.data(), archive.size(), 10, 5, &out, &size, nullptr), KBZIP_OK);
  EXPECT_EQ(take(), part_of(data, {10, 5}));
  EXPECT_EQ(kbzip_decompress(archive.data(), archive.size() - 1, &out, &size, nullptr), KBZIP_DAMAGED);
  EXPECT_EQ(out, nullptr);
  kbzip_options_set_progress(
      options, [](void*, u64, u64) { return 1; }, nullptr);
  EXPECT_EQ(kbzip_compress(data.data(), data.size(), &out, &size, options), KBZIP_CANCELLED);
  kbzip_options_free(options);
}

TEST(CApi, Streams) {
  const kbzip_read read = [](void* source, void* buffer, size_t size) {
    return static_cast<ptrdiff_t>(static_cast<Trickle*>(source)->read({static_cast<u8*>(buffer), size}));
  };
  const kbzip_write write = [](void* sink, const void* bytes, size_t size) {
    VectorSink(*static_cast<Data*>(sink)).write({static_cast<const u8*>(bytes), size});
    return 0;
  };
  const Data data = sample("prose", 20000);
  Data archive;
  Data restored;
  Trickle plain(data);
  ASSERT_EQ(kbzip_compress_stream(read, &plain, write, &archive, nullptr), KBZIP_OK);
  Trickle packed(archive);
  ASSERT_EQ(kbzip_decompress_stream(read, &packed, write, &restored, nullptr), KBZIP_OK);
  EXPECT_EQ(restored, data);
  const kbzip_read fail = [](void*, void*, size_t) { return ptrdiff_t{-1}; };
  EXPECT_EQ(kbzip_compress_stream(fail, nullptr, write, &archive, nullptr), KBZIP_IO);
}

TEST(Machine, TakesTheTightestQuotaOfBothCgroupVersions) {
  const std::string root = testing::TempDir() + "kbzip-cgroup-" + std::to_string(getpid()) + "/";
  const auto put = [&](const std::string& path, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  };
  put("proc/self/cgroup", "0::/a/b\n");
  put("sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
  EXPECT_EQ(platform::cgroup_cpu_limit(root), std::nullopt);
  put("sys/fs/cgroup/a/cpu.max", "250000 100000\n");
  EXPECT_EQ(platform::cgroup_cpu_limit(root), 3);
  put("proc/self/cgroup", "4:cpuset:/c\n3:cpu,cpuacct:/c\n");
  put("sys/fs/cgroup/cpu/c/cpu.cfs_quota_us", "50000\n");
  put("sys/fs/cgroup/cpu/c/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(platform::cgroup_cpu_limit(root), 1);

  put("proc/self/cgroup", "2:memory:/c/d\n");
  EXPECT_EQ(platform::cgroup_memory_limit(root), std::nullopt);
  put("sys/fs/cgroup/memory/c/memory.limit_in_bytes", "5000\n");
  EXPECT_EQ(platform::cgroup_memory_limit(root), 5000);
  put("proc/self/cgroup", "0::/a/b\n");
  put("sys/fs/cgroup/a/b/memory.max", "max\n");
  put("sys/fs/cgroup/a/memory.max", "7000\n");
  EXPECT_EQ(platform::cgroup_memory_limit(root), 7000);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace kbzip::test
