#include "base/spool.hpp"

#include <unistd.h>

#include "base/bytes.hpp"
#include "base/fail.hpp"

namespace kbzip {

Descriptor copy_to_scratch_file(Source& source) {
  Descriptor file = make_scratch_file();
  DescriptorSink sink(file.get(), "a temporary file");
  Bytes buffer(kMiB);
  while (const size_t count = source.read(buffer)) sink.write({buffer.data(), count});
  if (lseek(file.get(), 0, SEEK_SET) != 0) fail_errno("cannot seek in a temporary file");
  return file;
}

Spool::Spool(Source& source) : original_(source) {
  if (source.size()) return;
  file_ = copy_to_scratch_file(source);
  copy_.emplace(file_.get());
}

}  // namespace kbzip
