#pragma once

#include <sys/stat.h>

#include <optional>
#include <span>
#include <string>

#include "base/descriptor.hpp"
#include "base/pending_file.hpp"
#include "base/readable_sink.hpp"
#include "base/short_path.hpp"

namespace kbzip::cli {

/// A file's whole life: private and nameless while it is written, then synced, and only then under its name.
class OutputFile final : public ReadableSink {
 public:
  /// Throws a Refusal if `path` exists and may not be replaced, or cannot be created.
  OutputFile(std::string path, OldFile old_file, PendingFile::Naming naming = PendingFile::Naming::kNamelessIfPossible);

  void write(std::span<const std::uint8_t> bytes) override;
  [[nodiscard]] int descriptor() const { return file_->descriptor(); }
  [[nodiscard]] int readable_file() const override { return keeps_holes_ ? -1 : descriptor(); }
  /// For a file with a hidden name.
  [[nodiscard]] std::string temporary_path() const;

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
  void write_around_holes(std::span<const std::uint8_t> bytes);

  std::string path_;
  OldFile old_file_;
  Descriptor folder_;
  std::optional<PendingFile> file_;
  std::optional<DescriptorSink> sink_;
  std::size_t unsynced_ = 0;
  bool keeps_holes_ = false;
  std::uint64_t size_ = 0;
  std::uint64_t hole_ = 0;  // At its end.
};

/// A pipe or a device is no data of ours, so it is neither replaced nor removed.
inline bool is_removable(const struct stat& entry) { return S_ISREG(entry.st_mode) || S_ISLNK(entry.st_mode); }

/// Makes the names in `folder` last, which must come before an input is removed.
void sync_folder(const std::string& folder);

}  // namespace kbzip::cli
