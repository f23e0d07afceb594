#pragma once

#include <sys/stat.h>

#include <optional>
#include <span>
#include <string>

#include "base/descriptor.hpp"
#include "base/short_path.hpp"
#include "cli/files/signals.hpp"
#include "kbzip/io.hpp"

namespace kbzip::cli {

/// A file's whole life: private and nameless while it is written, then synced, and only then under its name.
/// Where the file system has no nameless files it gets a hidden name, which every end but SIGKILL removes.
class OutputFile final : public Sink {
 public:
  enum Naming { kNameless, kNamed };

  /// Throws a Refusal if `path` exists and may not be replaced, or cannot be created.
  OutputFile(std::string path, bool replace, Naming naming = kNameless);
  ~OutputFile() override;
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::span<const std::uint8_t> bytes) override;
  [[nodiscard]] int descriptor() const { return file_.get(); }
  /// Empty while the file is nameless.
  [[nodiscard]] const std::string& temporary_path() const { return temporary_; }

  /// From now on, pages of zeros become holes.
  void keep_holes() { keeps_holes_ = true; }

  /// Comes after the last write.
  void end_writing();

  /// Lets the disk work while the program goes on, so that syncing has little to wait for.
  void start_syncing() const;

  // The steps to the disk, in their order. Many files may share one `sync_file_system` in place of each sync.
  void sync() const;
  void publish();
  void sync_name() const;

 private:
  void pick_temporary_name();
  [[nodiscard]] bool take_name();
  void write_around_holes(std::span<const std::uint8_t> bytes);

  std::string path_;  // For messages.
  ShortPath place_;
  bool replace_;
  Descriptor file_;
  std::optional<DescriptorSink> sink_;
  std::size_t unsynced_ = 0;
  bool keeps_holes_ = false;
  std::uint64_t size_ = 0;
  std::uint64_t hole_ = 0;  // At its end.
  bool was_nameless_ = false;
  std::string temporary_;
  std::optional<RemovedOnSignal> watch_;
};

/// A pipe or a device is no data of ours, so it is neither replaced nor removed.
inline bool is_removable(const struct stat& entry) { return S_ISREG(entry.st_mode) || S_ISLNK(entry.st_mode); }

/// Makes the names in `folder` last, which must come before an input is removed.
void sync_folder(const std::string& folder);

/// Syncs all of the file system that the open `files` share, and returns false if that cannot stand in for syncing
/// each.
bool sync_file_system(std::span<const int> files);

}  // namespace kbzip::cli
