#include "base/fail.hpp"
#include "codec/coder.hpp"
#include "codec/lzma/lzip.hpp"
#include "formats/formats.hpp"

namespace kbzip {
namespace {

// Larger members, such as a whole file from lzip, stream through the writer instead. plzip -9 writes 64 MiB.
constexpr size_t kLargestParallelMember = 72 * kMiB;

/// A piece of an lzip file, which is probably one whole member if `data_size` is set.
struct Piece {
  Bytes packed;
  std::optional<u64> data_size;
  std::optional<Bytes> decoded;
  u64 end = 0;
};

/// Cuts where a trailer holds the distance from the last cut, and a header or the end of the input follows.
class MemberCutter {
 public:
  MemberCutter(Input& in, size_t largest) : in_(in), largest_(largest) {}

  Piece next() {
    Piece piece;
    // Inside a member that is too large, only look for where it ends.
    const size_t limit = in_.position() == member_start_ ? largest_ : kStep;
    while (piece.packed.size() < limit && !in_.at_end()) {
      const View ahead = in_.peek(kStep + kOverlap);
      const size_t cut = find_end(ahead);
      in_.read(piece.packed, cut != 0 ? cut : std::min(kStep, ahead.size()));
      if (cut == 0) continue;
      if (in_.position() - std::exchange(member_start_, in_.position()) == piece.packed.size() &&
          piece.packed.size() > lzip::kTrailerSize) {
        piece.data_size = lzip::read_trailer(piece.packed).data_size;
      }
      break;
    }
    piece.end = in_.position();
    return piece;
  }

 private:
  static constexpr size_t kStep = 64 * kKiB;
  static constexpr size_t kOverlap = 12;  // A member's size and the next signature.

  [[nodiscard]] size_t find_end(View ahead) const {
    const u64 before = in_.position() - member_start_;
    const auto ends_at = [&](size_t i) { return i >= 8 && load<u64>(&ahead[i - 8]) == before + i; };
    for (size_t i = find_byte(ahead, 0, 'L'); i < ahead.size(); i = find_byte(ahead, i + 1, 'L')) {
      if (ends_at(i) && starts_with(ahead.subspan(i), as_view(lzip::kSignature))) return i;
    }
    return ahead.size() < kStep + kOverlap && ends_at(ahead.size()) ? ahead.size() : 0;
  }

  Input& in_;
  size_t largest_;
  u64 member_start_ = 0;
};

/// Reports damage unless `member` is whole and holds at most `size` bytes.
Bytes decode_member(View member, size_t size) {
  Bytes decoded;
  decoded.reserve(size);
  lzip::Decoder decoder;
  decoder.feed(member, [&](View bytes) {
    require(decoded.size() + bytes.size() <= size, "a member's sizes do not match");
    decoded.append(bytes);
  });
  require(decoder.between_members(), kEndsEarly);
  return decoded;
}

}  // namespace

Bytes encode_lz_piece(View data, const Options& options) {
  Bytes member = lzip::encode_member(data, lzma_level(options));
  if (options.verify)
    verify([&] { require(same_bytes(decode_member(member, data.size()), data), "the bytes differ"); });
  return member;
}

u64 lz_memory_per_thread(size_t size, const Options& options) {
  const size_t dictionary = std::min(size, lzip::member_data_size(lzma_level(options)) / 2);
  return 2 * kMiB + lzma::kEncoderMemoryFactor * dictionary + size;
}

void compress_lz(Session& session) {
  struct Item {
    u64 end;
    Bytes bytes;
  };
  const int level = lzma_level(session.options);
  const size_t size = lzip::member_data_size(level);
  const size_t expected = session.input_within(size);
  const RunSettings settings = session.settings(lz_memory_per_thread(expected, session.options), 2 * expected);
  if (session.in.at_end()) return session.write(lzip::encode_member({}, level));
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<Item> {
        std::optional<Bytes> data =
            read_piece(session.in, size, admission, small_items_in_flight(settings), 2 * expected);
        return data ? std::optional(Item{session.in.position(), std::move(*data)}) : std::nullopt;
      },
      [&](Item& item, Executor& /*executor*/) { item.bytes = encode_lz_piece(item.bytes, session.options); },
      [&](Item& item) {
        session.reached(item.end);
        session.write(item.bytes);
        return true;
      });
}

void decompress_lz(Session& session) {
  const RunSettings settings = session.settings(kMiB, 0);
  // Half of the memory is for the writer's dictionary, a quarter for items, and the rest for the one being read.
  RunSettings for_items = settings;
  for_items.memory /= 4;
  const size_t largest = std::min<u64>(kLargestParallelMember, settings.memory / 16);
  MemberCutter cutter(session.in, largest);
  lzip::Decoder decoder(settings.memory / 2);
  u64 start = 0;
  const auto here = [&] { return "at or after byte " + std::to_string(start); };
  run_ordered(
      for_items,
      [&](Admission& admission) -> std::optional<Piece> {
        if (session.in.at_end()) return std::nullopt;
        Piece piece = cutter.next();
        if (piece.data_size && std::max<u64>(*piece.data_size, lzip::dictionary_size(piece.packed)) > largest)
          piece.data_size.reset();
        admission.admit(
            size_t{settings.threads} + 2,
            piece.packed.size() + (piece.data_size ? *piece.data_size + lzip::dictionary_size(piece.packed) : 0));
        return piece;
      },
      [&](Piece& piece, Executor& /*executor*/) {
        // A failure is left for the writer to meet again, in its place.
        if (piece.data_size) survives([&] { piece.decoded = decode_member(piece.packed, *piece.data_size); });
      },
      [&](const Piece& piece) {
        session.reached(piece.end);
        if (piece.decoded && decoder.between_members()) {
          session.write(*piece.decoded);
        } else {
          at_place(here(), [&] { decoder.feed(piece.packed, [&](View bytes) { session.write(bytes); }); });
        }
        start = piece.end;
        return !decoder.trailing_garbage();
      });
  at_place("at byte " + std::to_string(start), [&] { decoder.finish(); });
  session.trailing_garbage = decoder.trailing_garbage();
}

}  // namespace kbzip
