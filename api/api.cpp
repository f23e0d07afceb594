#include <algorithm>
#include <optional>

#include "api/option_rules.hpp"
#include "api/repairing.hpp"
#include "base/fail.hpp"
#include "base/spool.hpp"
#include "container/formats.hpp"
#include "container/lz/members.hpp"
#include "container/parity/repaired_source.hpp"

namespace kbzip {
namespace {

/// Passes on one range of what it gets, and then stops the decoder.
class RangeSink final : public Sink {
 public:
  struct Complete {};

  explicit RangeSink(Sink& out) : out_(out) {}
  void restrict_to(ByteRange range) { left_ = range; }
  void write(View bytes) override {
    const View part = slice(bytes, left_.offset, left_.length);
    if (!part.empty()) out_.write(part);
    left_ = {left_.offset - std::min<u64>(left_.offset, bytes.size()), left_.length - part.size()};
    written_ += part.size();
    if (left_.length == 0 && !part.empty()) throw Complete();
  }
  [[nodiscard]] u64 written() const { return written_; }

 private:
  Sink& out_;
  ByteRange left_ = kEverything;
  u64 written_ = 0;
};

std::vector<u8> in_memory(View bytes, const Options& options, Result (*code)(Source&, Sink&, const Options&)) {
  std::vector<u8> result;
  MemorySource source(bytes);
  VectorSink sink(result);
  code(source, sink, options);
  return result;
}

}  // namespace

std::string_view version() { return KBZIP_VERSION; }

std::vector<u8> compress(View data, const Options& options) { return in_memory(data, options, compress); }

std::vector<u8> decompress(View archive, const Options& options) { return in_memory(archive, options, decompress); }

Result compress(Source& in, Sink& out, const Options& options) {
  Session session(in, out, checked(options));
  driver_of(session.options.format).compress(session);
  return session.result();
}

Result decompress(Source& in, Sink& out, const Options& options) {
  return decompress_repairing(in, out, checked(options));
}

Result decompress_range(Source& in, ByteRange range, Sink& out, const Options& options) {
  range.length = std::min(range.length, UINT64_MAX - range.offset);
  RangeSink filter(out);
  Session session(in, filter, checked(options));
  const std::optional<Format> format = detect_format(session.in);
  const bool is_kbz = format == Format::kKbz;
  if (format == Format::kLz && in.size())
    range.offset -= skip_members(session.in, range.offset, session.budget.allowed());
  if (is_kbz) {
    const u64 passed = decompress_kbz(session, range);
    range = {range.offset - std::min(range.offset, passed), range.length - filter.written()};
  }
  if (!is_kbz || session.another_part_follows) {
    filter.restrict_to(range);
    try {
      decompress_all(session);
    } catch (const RangeSink::Complete&) {
    }
  }
  return {session.in.position(), filter.written(), session.trailing_garbage};
}

Recovery recover(Source& in, Sink& out, const Options& options) {
  Spool spool(in);
  parity::RepairedSource repaired(spool.source(), Budget(checked(options)));
  Session session(repaired, out, options);
  const std::optional<Format> format = detect_format(session.in);
  if (format == Format::kLz)
    throw Error(ErrorKind::kInvalidOption, "recovery is for .kbz and .bz2 files; try lziprecover");
  std::optional<Recovery> recovery = format == Format::kBz2 ? std::nullopt : recover_kbz(session);
  // The blocks in a .kbz without a plan are intact bzip2, but may be rearranged: they are not the original.
  require(recovery || format != Format::kKbz, "no frame of the archive is intact");
  if (!recovery) {
    session.in.seek(0);
    recovery = recover_bz2(session);
    if (!format && session.result().bytes_out == 0) fail_unknown_format();
  }
  recovery->damaged =
      recovery->damaged || repaired.repaired_size() != 0 || recovery->end_missing || !recovery->lost.empty();
  recovery->bytes_out = session.result().bytes_out;
  return *recovery;
}

}  // namespace kbzip
