// Only a grep of its own can give a member its label, and starting one takes longer than searching most members. So one
// grep first sifts a batch of them, which are files in memory.
#include "cli/grep/member_search.hpp"

#include <sys/resource.h>
#include "base/fail.hpp"
#include "base/input.hpp"
#include "base/platform/files.hpp"
#include "cli/tools/plain_input.hpp"

namespace kbzip::cli {
namespace {

constexpr u64 kBatchSize = 16 * kMiB;
// A longer hole is cut to this. It has no lines, and grep sees all the same that the file is binary.
constexpr u64 kLongestHole = kMiB;

/// Each member of a batch is an open file.
size_t most_in_batch() {
  constexpr rlim_t kEnough = 200;
  constexpr rlim_t kOtherFiles = 24;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::clamp<rlim_t>((limit.rlim_cur - std::min(limit.rlim_cur, kOtherFiles)) / 2, 1, kEnough);
}

class Batch {
 public:
  Batch(const MemberChoice& choice, const MemberSearch& search) : choice_(choice), search_(search) {}

  void add(const folder::Record& member, folder::TarReader& tar) {
    Descriptor file = platform::make_memory_file();
    DescriptorSink sink(file.get(), "a file in memory");
    tar.copy_data(member, sink);
    members_.push_back({member.name, std::move(file)});
    size_ += member.size;
    if (members_.size() == most_ || size_ >= kBatchSize) flush();
  }

  void flush() {
    const std::vector<Held> members = std::exchange(members_, {});
    size_ = 0;
    if (members.empty()) return;
    std::vector<std::string> call = choice_.sieve;
    for (const Held& member : members) call.push_back(share_with_children(member.file));
    const Descriptor list = platform::make_memory_file();
    const bool has_sifted = !choice_.takes_all && run_child(call, {.output = list.get()}) < kTrouble;
    lseek(list.get(), 0, SEEK_SET);
    DescriptorSource source(list.get());
    Bytes matching;
    Input(source).read(matching, kMiB);
    for (const Held& member : members) {
      const bool is_listed = as_text(matching).find(share_with_children(member.file) + '\0') != std::string_view::npos;
      if (is_listed || !has_sifted) search_(member.name, {.input = member.file.get()});
    }
  }

 private:
  struct Held {
    std::string name;
    Descriptor file;
  };

  const MemberChoice& choice_;
  const MemberSearch& search_;
  std::vector<Held> members_;
  size_t most_ = most_in_batch();
  u64 size_ = 0;
};

}  // namespace

void search_members(folder::TarReader& tar, const MemberChoice& choice, const MemberSearch& search) {
  Batch batch(choice, search);
  const bool counts_bytes = std::ranges::any_of(choice.sieve, [](const std::string& word) {
    return word == "-b" || word == "--byte-offset" || word == "-z" || word == "--null-data";
  });
  try {
    while (const std::optional<folder::Record> member = tar.next()) {
      const bool has_a_say = member->size != 0 || (choice.takes_all && member->type == folder::Type::kFile);
      if (!has_a_say || !choice.accepts(member->name)) continue;
      if (member->size < kBatchSize) {
        batch.add(*member, tar);
        continue;
      }
      const auto feed = [&](int pipe) {
        DescriptorSink sink(pipe);
        tar.copy_data(*member, sink, counts_bytes ? UINT64_MAX : kLongestHole);
      };
      batch.flush();
      search(member->name, {.feed = feed});
    }
  } catch (const Error&) {
    batch.flush();
    throw;
  }
  batch.flush();
}

}  // namespace kbzip::cli
