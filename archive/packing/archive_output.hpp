#pragma once

#include <set>

#include "base/file_version.hpp"
#include "base/pending_file.hpp"
#include "base/readable_sink.hpp"
#include "kbzip/folder.hpp"

namespace kbzip::folder {

/// Where a new archive goes: into a descriptor, or into a file that gets its name only when it is whole.
class ArchiveOutput final : public ReadableSink {
 public:
  enum class Sync { kNo, kYes };

  /// A link at the archive's path stays, and the archive goes where it leads.
  ArchiveOutput(const ArchiveFile& archive, OldFile old_file);

  void write(View bytes) override;
  [[nodiscard]] int readable_file() const override { return file_ ? descriptor_ : -1; }
  void publish(Sync sync);

  /// Of the file that is written, and of the one that it will replace.
  [[nodiscard]] std::set<FileIdentity> identities() const;

 private:
  void open_beside(const std::string& path);

  std::string shown_name_;
  OldFile old_file_;
  int descriptor_;
  Descriptor folder_;
  std::string name_;
  std::optional<struct stat> old_;
  std::optional<PendingFile> file_;
  u64 unsynced_ = 0;
};

}  // namespace kbzip::folder
