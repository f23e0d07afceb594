
#include "container/formats.hpp"
#include "base/fail.hpp"
#include "container/kbz/frame.hpp"
#include "model/codec/bzip2/format.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/lzma/lzip.hpp"

#include <optional>

#include "container/kbz/index.hpp"
#include "container/lz/members.hpp"

namespace kbzip {
namespace {

void copy_through(Session& session) {
  for (Bytes piece; !session.in.at_end(); piece.clear()) {
    session.in.read(piece, kMiB, kDecoderPatience);
    session.reached(session.in.position());
    session.write(piece);
  }
}

constexpr std::array kDrivers{
    Driver{Format::kKbz,
           "kbz",
           {".kbz"},
           {},
           compress_kbz,
           [](Session& session) { decompress_kbz(session, kEverything); },
           describe_kbz,
           seek_in_kbz,
           [](Input& in) { return locate_windows(in, index_allowance(0)).has_value(); },
           [](const Options& options) { return !options.rsyncable && !options.dedup && options.bases.empty(); },
           kbz_piece_coder},
    Driver{Format::kBz2,
           "bz2",
           {".bz2", ".bz"},
           {".tbz2", ".tbz"},
           compress_bz2,
           [](Session& session) { decompress_bz2(session); },
           describe_bz2,
           seek_in_bz2,
           [](Input& /*in*/) { return false; },
           [](const Options& options) { return !options.rsyncable && !options.fill_blocks && !options.multi_stream; },
           bz2_piece_coder},
    Driver{Format::kLz,
           "lz",
           {".lz"},
           {".tlz"},
           compress_lz,
           decompress_lz,
           describe_lz,
           seek_in_lz,
           [](Input& in) { return locate_small_members(in).has_value(); },
           [](const Options& options) { return !options.rsyncable; },
           lz_piece_coder},
};

}  // namespace

std::span<const Driver> all_drivers() { return kDrivers; }

std::optional<Format> format_of(View bytes) {
  if (starts_with(bytes, as_view(kKbzSignature))) return Format::kKbz;
  if (starts_with(bytes, as_view(lzip::kSignature))) return Format::kLz;
  HighBitReader header(bytes, 0);
  return bzip2::read_stream_header(header) != 0 ? std::optional(Format::kBz2) : std::nullopt;
}

std::optional<Format> detect_format(Input& in) {
  const View start = in.peek(kSignatureSize);
  for (const std::string_view signature : {kKbzSignature, lzip::kSignature, bzip2::kSignature}) {
    require(start.size() == kSignatureSize || !starts_with(as_view(signature), start), kEndsEarly);
  }
  return format_of(start);
}

std::optional<Suffix> suffix_of(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const size_t dot = name.rfind('.');
  if (dot == 0 || dot == std::string_view::npos) return std::nullopt;
  for (const Driver& driver : kDrivers) {
    for (const auto& [list, plain] : {std::pair(&driver.suffixes, ""), {&driver.tar_suffixes, ".tar"}}) {
      const auto found = std::ranges::find(*list, name.substr(dot));
      if (found != list->end()) return Suffix{driver.format, *found, plain};
    }
  }
  return std::nullopt;
}

void fail_unknown_format() { throw Error(ErrorKind::kUnknownFormat, "not a bzip2 file, a .kbz or an lzip file"); }

void decompress_all(Session& session) {
  do {
    session.another_part_follows = false;
    const std::optional<Format> format = detect_format(session.in);
    if (format) driver_of(*format).decompress(session);
    if (!format) session.options.copy_unknown ? copy_through(session) : fail_unknown_format();
  } while (session.another_part_follows);
}

}  // namespace kbzip
