// A small file cannot keep the workers busy, so several are coded at once, on speculation: nothing shows until a
// file's turn comes, and one that failed is simply done again, alone. They also share their waits for the disk.
#include "cli/batch.hpp"

#include <sys/resource.h>

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/platform/files.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "cli/files/signals.hpp"
#include "cli/report/text.hpp"
#include "pipeline/budget.hpp"
#include "pipeline/runner.hpp"

namespace kbzip::cli {
namespace {

using Path = std::optional<std::string>;
using Paths = std::span<const Path>;
using Task = std::unique_ptr<FileTask>;

/// For each file, whether it is small, and cannot be affected by the work on another.
std::vector<bool> find_independent(const Command& command) {
  const off_t largest = command.mode == Mode::kCompress ? off_t{4} << 20U : off_t{512} << 10U;
  std::map<FileIdentity, int> uses;
  std::vector<std::optional<FileIdentity>> small;
  for (const Path& path : command.files) {
    small.emplace_back();
    if (!path) continue;
    const auto output = command.writes_files() ? target_status(output_name(command, *path)) : std::nullopt;
    if (output) ++uses[identity_of(*output)];
    const std::optional<struct stat> file = target_status(*path);
    if (!file) continue;
    ++uses[identity_of(*file)];
    if (S_ISREG(file->st_mode) && file->st_size <= largest) small.back() = identity_of(*file);
  }
  std::vector<bool> independent;
  independent.reserve(small.size());
  for (const std::optional<FileIdentity>& file : small) independent.push_back(file && uses[*file] == 1);
  return independent;
}

/// How many files may be under way, and as many again waiting for the disk. Each takes up to four descriptors.
std::size_t group_size() {
  constexpr rlim_t kDescriptorsPerPair = 10;
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0
             ? std::clamp<rlim_t>(limit.rlim_cur / kDescriptorsPerPair, 1, kMaxTemporaries / 2 - 2)
             : 1;
}

/// Under --memory, files are taken in turn, since each may need all of it.
unsigned threads_for_small_files(const Command& command) {
  if (command.options.memory_limit != 0 || command.files.size() == 1) return 0;
  // The peaks of a file of the largest size that counts as small.
  const u64 per_file =
      command.options.codec == Codec::kBzip2 && !command.options.extreme && command.options.format != Format::kLz
          ? 48 * kMiB
          : 160 * kMiB;
  return Budget(command.options).share({.per_thread = per_file}).threads;
}

class Batch {
 public:
  Batch(const Command& command, const Distributor& distributor, Console& console)
      : command_(command), distributor_(distributor), console_(console), threads_(threads_for_small_files(command)) {}

  void run() {
    show_count();
    const Paths files = command_.files;
    const bool may_share = !distributor_ && threads_ != 0;
    const std::vector<bool> independent = may_share ? find_independent(command_) : std::vector<bool>(files.size());
    for (std::size_t first = 0, end = 0; first < files.size() && !stopped_; first = end) {
      for (end = first + 1; end < files.size() && independent[first] && independent[end];) ++end;
      if (end - first == 1) {
        run_alone(files[first]);
      } else {
        run_together(files.subspan(first, end - first));
      }
    }
    if (reached_ < files.size()) {
      console_.warn("WARNING: some files have not been processed: " + std::to_string(files.size() - reached_) + " of " +
                    std::to_string(files.size()));
    }
  }

 private:
  /// Returns whether `step` succeeded.
  template <class Step>
  bool attempt(const std::string& name, Step step) {
    try {
      step();
      return true;
    } catch (...) {
      stopped_ = !console_.report(name, std::current_exception()) || stopped_;
      return false;
    }
  }

  void run_alone(const std::optional<std::string>& path) {
    Task task;
    const bool coded = attempt(display_name(path), [&] {
      task = std::make_unique<FileTask>(command_, path, distributor_);
      task->code_alone();
    });
    if (!coded) {
      ++reached_;
      return;
    }
    waiting_.push_back(std::move(task));
    finish_waiting();
  }

  void run_together(Paths paths) {
    struct Item {
      const Path* path;
      Task task;
    };
    const std::size_t group = group_size();
    const std::size_t in_flight = command_.to_stdout ? std::min<std::size_t>(group, 2 * threads_ + 2) : group;
    auto next = paths.begin();
    const auto read = [&](Admission& admission) -> std::optional<Item> {
      if (next == paths.end()) return std::nullopt;
      admission.admit(in_flight, 0);
      return Item{&*next++, nullptr};
    };
    const auto work = [&](Item& item, Executor& /*executor*/) {
      try {
        item.task = std::make_unique<FileTask>(command_, *item.path);
        item.task->code_among_others();
      } catch (const std::exception&) {
        item.task.reset();
      }
    };
    const auto write = [&](Item& item) {
      const bool failed = !item.task;
      if (!failed) waiting_.push_back(std::move(item.task));
      if (failed || !command_.writes_files() || waiting_.size() >= group) finish_waiting();
      if (failed && !stopped_) run_alone(*item.path);
      return !stopped_;
    };
    attempt(display_name(paths.front()),
            [&] { run_ordered({.threads = std::min<unsigned>(threads_, paths.size())}, read, work, write); });
    finish_waiting();
  }

  /// Syncs the outputs together where that works, and returns whether it has.
  bool sync_together(std::vector<Task>& tasks) {
    std::vector<int> files;
    for (const Task& task : tasks) {
      if (task->output_file() != nullptr) files.push_back(task->output_file()->descriptor());
    }
    bool is_synced = false;
    // A failure is reported only once, so none of them can be trusted.
    if (!files.empty() && !attempt(tasks.front()->name(), [&] { is_synced = platform::sync_file_system(files); }))
      tasks.clear();
    return is_synced;
  }

  /// Data is on the disk before it has a name, and the name before the input goes.
  void finish_waiting() {
    std::vector<Task> tasks = std::exchange(waiting_, {});
    const bool has_data = !command_.sync || sync_together(tasks);
    for (const Task& task : tasks) {
      if (!has_data && task->output_file() != nullptr) task->output_file()->start_syncing();
    }
    std::vector<Task> published;
    for (Task& task : tasks) {
      if (stopped_) break;
      ++reached_;
      const bool is_published = attempt(task->name(), [&] {
        if (!has_data && task->output_file() != nullptr) task->output_file()->sync();
        task->publish(console_);
      });
      if (is_published && task->output_file() != nullptr) published.push_back(std::move(task));
    }
    const bool has_names = !command_.sync || sync_together(published);
    std::set<std::string> synced_folders;
    for (const Task& task : published) {
      attempt(task->name(), [&] {
        if (!has_names) task->output_file()->sync_name();
        if (!command_.removes_input()) return;
        if (const std::string folder = folder_of(task->name()); !has_names && !synced_folders.contains(folder)) {
          sync_folder(folder);
          synced_folders.insert(folder);
        }
        task->remove_input();
      });
    }
    show_count();
  }

  void show_count() const {
    set_status_line(printable(command_.program) + ": " + std::to_string(reached_) + " of " +
                    std::to_string(command_.files.size()) + " files");
  }

  const Command& command_;
  const Distributor& distributor_;
  Console& console_;
  unsigned threads_;
  std::vector<Task> waiting_;
  std::size_t reached_ = 0;
  bool stopped_ = false;
};

}  // namespace

void run_batch(const Command& command, const Distributor& distributor, Console& console) {
  Batch(command, distributor, console).run();
}

}  // namespace kbzip::cli
