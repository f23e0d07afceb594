#include "base/spool.hpp"
#include "codec/bzip2/stream.hpp"
#include "codec/lzma/lzip.hpp"
#include "container/archive_reader.hpp"
#include "formats/formats.hpp"

namespace kbzip {
namespace {

/// Reports damage if the input ends within what could be a signature.
std::optional<Format> detect_format(Input& in) {
  constexpr size_t kSignatureSize = 4;
  const View start = in.peek(kSignatureSize);
  for (const std::string_view signature : {kKbzSignature, lzip::kSignature, bzip2::kSignature}) {
    require(start.size() == kSignatureSize || !starts_with(as_view(signature), start), kEndsEarly);
  }
  if (same_bytes(start, as_view(kKbzSignature))) return Format::kKbz;
  if (same_bytes(start, as_view(lzip::kSignature))) return Format::kLz;
  BitReader header(start, 0);
  return bzip2::read_stream_header(header) != 0 ? std::optional(Format::kBz2) : std::nullopt;
}

[[noreturn]] void fail_unknown_format() {
  throw Error(ErrorKind::kUnknownFormat, "not a bzip2 file, a .kbz or an lzip file");
}

void copy_through(Session& session) {
  for (Bytes piece; session.in.read(piece, kMiB) != 0; piece.clear()) {
    session.reached(session.in.position());
    session.write(piece);
  }
}

void decompress_all(Session& session) {
  const std::optional<Format> format = detect_format(session.in);
  if (format == Format::kKbz) return decompress_kbz(session, kEverything);
  if (format == Format::kBz2) return decompress_bz2(session);
  if (format == Format::kLz) return decompress_lz(session);
  if (!session.options.copy_unknown) fail_unknown_format();
  copy_through(session);
}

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
  Session session(in, out, options);
  if (options.format == Format::kKbz) compress_kbz(session);
  if (options.format == Format::kBz2) compress_bz2(session);
  if (options.format == Format::kLz) compress_lz(session);
  return session.result();
}

Result decompress(Source& in, Sink& out, const Options& options) {
  Session session(in, out, options);
  decompress_all(session);
  return session.result();
}

Result decompress_range(Source& in, ByteRange range, Sink& out, const Options& options) {
  range.length = std::min(range.length, UINT64_MAX - range.offset);
  RangeSink filter(out);
  Session session(in, filter, options);
  if (detect_format(session.in) == Format::kKbz) {
    decompress_kbz(session, range);
  } else {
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
  Session session(spool.source(), out, options);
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
  recovery->damaged = recovery->damaged || recovery->end_missing || !recovery->lost.empty();
  recovery->bytes_out = session.result().bytes_out;
  return *recovery;
}

ArchiveInfo inspect(Source& source) {
  Input in(source);
  if (detect_format(in) != Format::kKbz) throw Error(ErrorKind::kUnknownFormat, "not a .kbz file");
  ArchiveInfo info;
  info.version = in.peek(kFileHeaderSize).back();
  ArchiveReader reader(in);
  while (const std::optional<StoredWindow> window = reader.next()) {
    at_place(window->place(), [&] { in.skip(window->header.payload_size); });
    const u64 frame_size = window->payload_position - window->archive_position;
    info.windows.push_back(describe(
        *window, in.position() - window->archive_position + (next_frame_is(in, FrameKind::kMirror) ? frame_size : 0)));
    info.size += window->header.size;
  }
  info.packed_size = in.position();
  return info;
}

}  // namespace kbzip
