
#include "container/seeker.hpp"

#include <algorithm>

#include "base/file_source.hpp"
#include "container/formats.hpp"

namespace kbzip {
namespace {

class CopySeeker final : public Seeker {
 public:
  CopySeeker(Descriptor copy, std::exception_ptr damage) : file_(std::move(copy)), shared_(file_) {
    damage_ = std::move(damage);
  }

  [[nodiscard]] std::exception_ptr damage_at_end() const override { return damage_; }

  [[nodiscard]] u64 size() const override { return file_.size().value_or(0); }

  Lookup locate(ByteRange range, u8* out) override {
    if (out != nullptr) std::ranges::copy(shared_.read(range), out);
    return {};
  }

 private:
  FileSource file_;
  SharedSource shared_;
  std::exception_ptr damage_;
};

}  // namespace

bool has_starting_places(Source& source) {
  Input in(source);
  in.seek(0);
  const std::optional<Format> format = format_of(in.peek(kSignatureSize));
  return format && driver_of(*format).lists_its_parts(in);
}

std::unique_ptr<Seeker> seek_in_copy(Source& source, const Options& options) {
  Descriptor copy = make_scratch_file();
  DescriptorSink sink(copy.get(), "a temporary file");
  source.seek(0);
  Session session(source, sink, options);
  std::exception_ptr damage;
  try {
    decompress_all(session);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !options.reads_intact_start) throw;
    damage = std::current_exception();
  }
  return std::make_unique<CopySeeker>(std::move(copy), damage);
}

Lookup SeekerInRow::locate(ByteRange range, u8* /*out*/) {
  Lookup lookup;
  size_t number = std::ranges::upper_bound(starts_, range.offset) - starts_.begin() - 1;
  for (size_t done = 0; done < range.length; ++number) {
    const u64 at = range.offset + done;
    const size_t length = std::min(range.length - done, starts_[number + 1] - at);
    lookup.units.emplace(Lookup::Key(number, 0), unit(number)).first->second.copies = {
        {at - starts_[number], length, done}};
    done += length;
  }
  return lookup;
}

}  // namespace kbzip
