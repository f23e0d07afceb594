#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>

#include "base/descriptor.hpp"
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

  /// Lets the disk work while the program goes on, so that `publish` has little to wait for.
  void start_syncing() const;
  void publish();

 private:
  [[nodiscard]] std::string path_through_proc() const;
  void pick_temporary_name();
  [[nodiscard]] bool take_name();

  std::string path_;
  bool replace_;
  Descriptor file_;
  std::optional<DescriptorSink> sink_;
  std::size_t unsynced_ = 0;
  std::string temporary_;
  std::optional<RemovedOnSignal> watch_;
};

/// A pipe or a device is no data of ours, so it is neither replaced nor removed.
inline bool is_removable(const struct stat& entry) { return S_ISREG(entry.st_mode) || S_ISLNK(entry.st_mode); }

/// Makes the names in `folder` last, which must come before an input is removed.
void sync_folder(const std::string& folder);

}  // namespace kbzip::cli
