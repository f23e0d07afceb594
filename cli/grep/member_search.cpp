// Only a grep of its own can give a member its label, and starting one takes longer than searching most members. So one
// grep first sifts a batch of them, which are files in memory.
#include "cli/grep/member_search.hpp"

#include "base/fail.hpp"
#include "base/input.hpp"
#include "base/platform/files.hpp"
#include "cli/tools/plain_input.hpp"

namespace kbzip::cli {
namespace {

// Well below the usual limit of open files.
constexpr size_t kMostInBatch = 200;
constexpr u64 kBatchSize = 16 * kMiB;

class Batch {
 public:
  Batch(const std::vector<std::string>& sieve, const MemberSearch& search) : sieve_(sieve), search_(search) {}

  void add(const std::string& name, u64 size, folder::TarReader& tar) {
    Descriptor file = platform::make_memory_file();
    DescriptorSink sink(file.get(), "a file in memory");
    tar.copy_data(sink);
    members_.push_back({name, std::move(file)});
    size_ += size;
    if (members_.size() == kMostInBatch || size_ >= kBatchSize) flush();
  }

  void flush() {
    const std::vector<Held> members = std::exchange(members_, {});
    size_ = 0;
    if (members.empty()) return;
    std::vector<std::string> call = sieve_;
    for (const Held& member : members) call.push_back(share_with_children(member.file));
    const Descriptor list = platform::make_memory_file();
    const bool has_worked = run_child(call, {.output = list.get()}) < kTrouble;
    lseek(list.get(), 0, SEEK_SET);
    DescriptorSource source(list.get());
    Bytes matching;
    Input(source).read(matching, kMiB);
    for (const Held& member : members) {
      const bool is_listed = as_text(matching).find(share_with_children(member.file) + '\0') != std::string_view::npos;
      if (is_listed || !has_worked) search_(member.name, {.input = member.file.get()});
    }
  }

 private:
  struct Held {
    std::string name;
    Descriptor file;
  };

  const std::vector<std::string>& sieve_;
  const MemberSearch& search_;
  std::vector<Held> members_;
  u64 size_ = 0;
};

}  // namespace

void search_members(folder::TarReader& tar, const std::vector<std::string>& sieve, const MemberSearch& search) {
  Batch batch(sieve, search);
  const auto feed = [&](int pipe) {
    DescriptorSink sink(pipe);
    tar.copy_data(sink);
  };
  try {
    while (archive_entry* const entry = tar.next()) {
      const u64 size = archive_entry_size(entry);
      if (archive_entry_filetype(entry) != AE_IFREG || size == 0) continue;
      if (size < kBatchSize) {
        batch.add(folder::path_of(entry), size, tar);
      } else {
        batch.flush();
        search(folder::path_of(entry), {.feed = feed});
      }
    }
  } catch (const Error&) {
    batch.flush();
    throw;
  }
  batch.flush();
}

}  // namespace kbzip::cli
