// include/kbzip/folder.hpp, as a program uses it. The tests of kbztar have what it does to files.
#include "kbzip/folder.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <clocale>
#include <filesystem>
#include <fstream>
#include <thread>

#include "support/checks.hpp"

namespace kbzip::test {
namespace {

namespace fs = std::filesystem;

class FolderApi : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(top_); }

  [[nodiscard]] std::string at(const std::string& path) const { return top_ / path; }

  void put(const std::string& path, const Data& data) const {
    fs::create_directories((top_ / path).parent_path());
    std::ofstream(at(path)) << as_text(data);
  }

  [[nodiscard]] Data get(const std::string& path) const {
    std::ifstream file(at(path));
    return {std::istreambuf_iterator<char>(file), {}};
  }

  folder::Summary pack(const std::string& name, const std::string& archive, const folder::PackSettings& settings = {}) {
    return folder::pack({{.names = {name}, .folder = top_}}, at(archive), settings);
  }

 private:
  fs::path top_ = fs::temp_directory_path() / ("kbzip-folder-test-" + std::to_string(getpid()));
};

TEST_F(FolderApi, PacksOnABaseAndListsTestsComparesAndExtracts) {
  const Data old = sample("noise", 200'000);
  put("work/old", old);
  pack("work", "1.kbz");
  put("work/sub/new", bytes_of("new"));
  folder::PackSettings settings;
  settings.options.bases = {at("1.kbz")};
  EXPECT_LT(pack("work", "2.kbz", settings).archive_size, 3000U);

  std::set<std::string> names;
  folder::list(at("2.kbz"), [&](const TarEntry& member) { names.insert(member.name); });
  EXPECT_EQ(names, (std::set<std::string>{"work/", "work/old", "work/sub/", "work/sub/new"}));
  EXPECT_EQ(folder::test(at("2.kbz")).members, 4U);

  fs::create_directory(at("out"));
  folder::ExtractSettings some;
  some.members = {{.names = {"work/old"}}};
  folder::extract(at("2.kbz"), at("out"), some);
  EXPECT_TRUE(same(get("out/work/old"), old));
  EXPECT_FALSE(fs::exists(at("out/work/sub")));

  put("work/more", {});
  names.clear();
  folder::compare(at("2.kbz"), at(""),
                  [&](const std::string& name, const std::string& /*how*/) { names.insert(name); });
  EXPECT_EQ(names, std::set<std::string>{"work/more"});
}

TEST_F(FolderApi, CancellingLeavesNoArchive) {
  put("work/a", sample("prose", 300'000));
  folder::PackSettings settings;
  settings.options.progress = [](const Progress& /*done*/) { return false; };
  EXPECT_TRUE(fails(ErrorKind::kCancelled, "", [&] { pack("work", "1.kbz", settings); }));
  EXPECT_EQ(std::distance(fs::directory_iterator(at("")), {}), 1);
}

TEST_F(FolderApi, WithoutACallbackATroubleIsThrownAtTheEnd) {
  put("work/a", {});
  pack("work", "1.kbz");
  folder::ReadSettings settings;
  settings.members = {{.names = {"absent"}}};
  EXPECT_TRUE(fails(ErrorKind::kIo, "absent", [&] { folder::test(at("1.kbz"), settings); }));
}

TEST_F(FolderApi, ThreadsUseItAtOnceAndTheProcessStaysAsItWas) {
  const fs::path working_folder = fs::current_path();
  const std::string locale = std::setlocale(LC_ALL, nullptr);
  constexpr mode_t kMask = 027;
  const mode_t usual_mask = umask(kMask);
  const auto round_trip_as = [&](const std::string& name) {
    for (int file = 0; file < 20; ++file) put(name + "/" + std::to_string(file), sample(name, 2000, file));
    folder::pack({{.names = {name}, .folder = at(""), .excluded = {"[é1]?"}}}, at(name + ".kbz"));
    fs::create_directory(at(name + "-out"));
    folder::extract(at(name + ".kbz"), at(name + "-out"));
    EXPECT_TRUE(same(get(name + "-out/" + name + "/7"), sample(name, 2000, 7)));
    EXPECT_FALSE(fs::exists(at(name + "-out/" + name + "/17")));
  };
  put("start", {});
  std::thread other(round_trip_as, "prose");
  round_trip_as("table");
  other.join();
  EXPECT_EQ(umask(usual_mask), kMask);
  EXPECT_EQ(fs::current_path(), working_folder);
  EXPECT_EQ(std::setlocale(LC_ALL, nullptr), locale);
}

}  // namespace
}  // namespace kbzip::test
