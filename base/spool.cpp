#include "base/spool.hpp"

#include <unistd.h>

#include "base/bytes.hpp"
#include "base/fail.hpp"

namespace kbzip {

Spool::Spool(Source& source) : original_(source) {
  if (source.size()) return;
  file_ = make_scratch_file();
  const int descriptor = file_.get();
  DescriptorSink sink(descriptor, "a temporary file");
  Bytes buffer(kMiB);
  while (const size_t count = source.read(buffer)) sink.write({buffer.data(), count});
  if (lseek(descriptor, 0, SEEK_SET) != 0) fail_errno("cannot seek in a temporary file");
  copy_.emplace(descriptor);
}

}  // namespace kbzip
