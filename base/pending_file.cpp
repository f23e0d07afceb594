#include "base/pending_file.hpp"

#include <fcntl.h>

#include <cerrno>
#include <cstdio>

#include "base/platform/files.hpp"

namespace kbzip {

PendingFile::PendingFile(int folder, mode_t mode, Naming naming) : folder_(folder) {
  if (naming == Naming::kNamelessIfPossible) file_ = platform::open_nameless_file(folder, mode);
  was_nameless_ = file_.is_open();
  if (was_nameless_) return;
  pick_hidden_name();
  file_ = Descriptor(openat(folder, hidden_name_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode));
  if (!file_.is_open()) hidden_name_.clear();
}

PendingFile::~PendingFile() {
  if (!hidden_name_.empty()) unlinkat(folder_, hidden_name_.c_str(), 0);
}

void PendingFile::pick_hidden_name() {
  hidden_name_ = make_temporary_name();
  watch_.emplace(folder_, hidden_name_);
}

bool PendingFile::rename_without_replacing(const std::string& name) const {
  if (platform::rename_without_replacing(folder_, hidden_name_.c_str(), name.c_str())) return true;
  if (errno == EEXIST) return false;
  // NFS lacks that call and has hard links. Some file systems have neither.
  if (linkat(folder_, hidden_name_.c_str(), folder_, name.c_str(), 0) == 0)
    return unlinkat(folder_, hidden_name_.c_str(), 0) == 0;
  return errno != EEXIST && renameat(folder_, hidden_name_.c_str(), folder_, name.c_str()) == 0;
}

bool PendingFile::publish(const std::string& name, OldFile old_file) {
  if (hidden_name_.empty()) {
    if (platform::link_nameless_file(file_.get(), folder_, name.c_str())) return true;
    if (errno != EEXIST || old_file == OldFile::kKeep) return false;
    // A link cannot replace a file, so that goes by way of a hidden name.
    pick_hidden_name();
    if (!platform::link_nameless_file(file_.get(), folder_, hidden_name_.c_str())) {
      hidden_name_.clear();
      return false;
    }
  }
  const bool has_name = old_file == OldFile::kReplace
                            ? renameat(folder_, hidden_name_.c_str(), folder_, name.c_str()) == 0
                            : rename_without_replacing(name);
  if (!has_name) return false;
  hidden_name_.clear();
  watch_.reset();
  return true;
}

// It was synced with no links, and without a journal nothing else stores that it now has one.
bool PendingFile::sync_name() const { return !was_nameless_ || platform::sync_file(file_.get()); }

bool sync_names(int parent, const char* folder) {
  const Descriptor opened(openat(parent, folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // A folder that may be written but not read cannot be synced.
  return opened.is_open() ? platform::sync_file(opened.get()) : errno == EACCES;
}

}  // namespace kbzip
