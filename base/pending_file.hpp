#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "base/descriptor.hpp"
#include "base/temporaries.hpp"

namespace kbzip {

/// What happens to a file that has the name which a new one is to take.
enum class OldFile { kKeep, kReplace };

/// A file that gets its name only once it is whole. Until then it has none, or else a hidden one, which every end but
/// SIGKILL removes. Calls that fail set errno.
class PendingFile {
 public:
  enum class Naming { kNamelessIfPossible, kHidden };

  /// The caller keeps `folder` open. The umask applies to `mode`. Check `is_open`.
  PendingFile(int folder, mode_t mode, Naming naming = Naming::kNamelessIfPossible);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] bool is_open() const { return file_.is_open(); }
  [[nodiscard]] int descriptor() const { return file_.get(); }
  /// Empty while the file is nameless.
  [[nodiscard]] const std::string& hidden_name() const { return hidden_name_; }

  /// After a failure it may be called again.
  [[nodiscard]] bool publish(const std::string& name, OldFile old_file);

  /// For a file that was synced before it was published.
  [[nodiscard]] bool sync_name() const;

 private:
  void pick_hidden_name();
  [[nodiscard]] bool rename_without_replacing(const std::string& name) const;

  int folder_;
  Descriptor file_;
  bool was_nameless_ = false;
  std::string hidden_name_;
  std::optional<RemovedOnSignal> watch_;
};

/// Makes the names in a folder last.
[[nodiscard]] bool sync_names(int parent, const char* folder);

}  // namespace kbzip
