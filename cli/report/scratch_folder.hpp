#pragma once

#include <sys/types.h>

#include <string>

#include "base/descriptor.hpp"

namespace kbzip::cli {

/// A temporary folder that goes however this process ends, since it holds a copy of a user's files.
///
/// A signal's handler cannot remove a tree. So another process does, once this one and all that it has started have
/// closed their end of a pipe.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  Descriptor lifeline_;
  pid_t remover_ = -1;
};

}  // namespace kbzip::cli
