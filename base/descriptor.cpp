#include "base/descriptor.hpp"

#include <fcntl.h>

#include <cstdlib>

#include "base/fail.hpp"

namespace kbzip {

Descriptor make_scratch_file() {
  const char* folder = std::getenv("TMPDIR");
  std::string path = std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/kbzip-XXXXXX";
  Descriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (!file.is_open()) fail_errno("cannot create " + path);
  unlink(path.c_str());
  return file;
}

}  // namespace kbzip
