
#include "formats/seeker.hpp"

#include <algorithm>

#include "base/file_source.hpp"
#include "formats/formats.hpp"

namespace kbzip {
namespace {

class CopySeeker final : public Seeker {
 public:
  explicit CopySeeker(Descriptor copy) : file_(std::move(copy)), shared_(file_) {}

  [[nodiscard]] u64 size() const override { return file_.size().value_or(0); }

  Lookup locate(ByteRange range, u8* out) override {
    if (out != nullptr) std::ranges::copy(shared_.read(range), out);
    return {};
  }

 private:
  FileSource file_;
  SharedSource shared_;
};

}  // namespace

std::unique_ptr<Seeker> seek_in_copy(Source& source, const Options& options) {
  Descriptor copy = make_scratch_file();
  DescriptorSink sink(copy.get(), "a temporary file");
  source.seek(0);
  Session session(source, sink, options);
  decompress_all(session);
  return std::make_unique<CopySeeker>(std::move(copy));
}

Lookup SeekerInRow::locate(ByteRange range, u8* /*out*/) {
  Lookup lookup;
  size_t number = std::ranges::upper_bound(starts_, range.offset) - starts_.begin() - 1;
  for (size_t done = 0; done < range.length; ++number) {
    const u64 at = range.offset + done;
    const size_t length = std::min(range.length - done, starts_[number + 1] - at);
    lookup.pieces.emplace(Lookup::Key(number, 0), piece(number)).first->second.copies = {
        {at - starts_[number], length, done}};
    done += length;
  }
  return lookup;
}

}  // namespace kbzip
