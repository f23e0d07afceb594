
#include "container/formats.hpp"

#include <optional>

#include "base/fail.hpp"
#include "container/signatures.hpp"

namespace kbzip {
namespace {

void copy_through(Session& session) {
  for (Bytes piece; !session.in.at_end(); piece.clear()) {
    session.in.read(piece, kMiB, kDecoderPatience);
    session.reached(session.in.position());
    session.write(piece);
  }
}

}  // namespace

void fail_unknown_format() { throw Error(ErrorKind::kUnknownFormat, "not a bzip2 file, a .kbz or an lzip file"); }

void compress_any(Session& session) {
  if (session.options.format == Format::kKbz) compress_kbz(session);
  if (session.options.format == Format::kBz2) compress_bz2(session);
  if (session.options.format == Format::kLz) compress_lz(session);
}

void decompress_all(Session& session) {
  do {
    session.another_part_follows = false;
    const std::optional<Format> format = detect_format(session.in);
    if (format == Format::kKbz) decompress_kbz(session, kEverything);
    if (format == Format::kBz2) decompress_bz2(session);
    if (format == Format::kLz) decompress_lz(session);
    if (!format) session.options.copy_unknown ? copy_through(session) : fail_unknown_format();
  } while (session.another_part_follows);
}

}  // namespace kbzip
