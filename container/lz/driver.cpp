#include <algorithm>
#include <memory>
#include <optional>
#include <string>

#include "base/fail.hpp"
#include "container/formats.hpp"
#include "container/lz/members.hpp"
#include "container/read_ahead.hpp"
#include "model/codec/coder.hpp"
#include "model/codec/lzma/lzip.hpp"
#include "pipeline/content_cut.hpp"

namespace kbzip {
namespace {

/// A piece of an lzip file, which is probably one whole member if `data_size` is set.
struct MemberCandidate {
  std::shared_ptr<Bytes> packed = std::make_shared<Bytes>();
  size_t dictionary = 0;  // 0 unless it starts a member.
  std::optional<u64> data_size;
  std::optional<Bytes> decoded;
  u64 end = 0;
};

/// Cuts where a trailer holds the distance from the last cut, and a header, a pause or the end of the input follows.
class MemberCutter {
 public:
  /// With `finds_any_end`, anything may follow.
  MemberCutter(Input& in, size_t largest, bool finds_any_end)
      : in_(in), finds_any_end_(finds_any_end), largest_(std::max(largest, kStep)), member_start_(in.position()) {}

  MemberCandidate next() {
    MemberCandidate piece;
    Bytes& packed = *piece.packed;
    const bool starts_member = in_.position() == member_start_;
    // Inside a member that is too large, only look for where it ends.
    const size_t limit = starts_member ? largest_ : kStep;
    while (packed.size() < limit && !in_.at_end()) {
      if (packed.empty()) in_.peek(held_back_ + 1);
      const View ahead = in_.peek(kStep + kOverlap, kDecoderPatience);
      const size_t cut = find_end(ahead);
      // Before a pause, the last bytes may be the beginning of a member's size.
      const bool is_paused = cut == 0 && ahead.size() < kStep + kOverlap && !in_.has_ended();
      held_back_ = is_paused ? std::min(ahead.size(), kOverlap) : 0;
      in_.read(packed, cut != 0 ? cut : std::min(kStep, ahead.size() - held_back_));
      if (is_paused && !packed.empty()) break;
      if (cut == 0) continue;
      member_start_ = in_.position();
      if (starts_member && packed.size() > lzip::kTrailerSize) piece.data_size = lzip::read_trailer(packed).data_size;
      break;
    }
    if (starts_member && packed.size() >= lzip::kHeaderSize)
      piece.dictionary = std::min(lzip::dictionary_size(packed), lzip::kMaxDictionary);
    piece.end = in_.position();
    return piece;
  }

 private:
  static constexpr size_t kStep = 64 * kKiB;
  static constexpr size_t kOverlap = 12;  // A member's size and the next signature.

  [[nodiscard]] size_t find_end(View ahead) const {
    const u64 before = in_.position() - member_start_;
    const auto ends_at = [&](size_t i) { return i >= 8 && load<u64>(&ahead[i - 8]) == before + i; };
    const bool needs_header = !finds_any_end_ && ahead.size() == kStep + kOverlap;
    for (size_t i = 0; !needs_header && i <= ahead.size(); ++i) {
      if (ends_at(i)) return i;
    }
    for (size_t i = find_byte(ahead, 0, 'L'); i < ahead.size(); i = find_byte(ahead, i + 1, 'L')) {
      if (ends_at(i) && starts_with(ahead.subspan(i), as_view(lzip::kSignature))) return i;
    }
    return 0;
  }

  Input& in_;
  bool finds_any_end_;
  size_t largest_;
  u64 member_start_;
  size_t held_back_ = 0;
};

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

}  // namespace

PieceCoder lz_piece_coder(Session& session) {
  const Options& options = session.options;
  const size_t size = lzip::member_data_size(lzma_level(options));
  const size_t expected = session.input_within(size);
  return {size,
          size,
          {lz_memory_per_thread(expected, options), 2 * expected},
          [&options](View data, u64 /*offset*/, View /*carried*/, Executor& /*executor*/) {
            return CodedPiece{encode_lz_piece(data, options)};
          }};
}

void compress_lz(Session& session) {
  struct Item {
    u64 end;
    Bytes bytes;
  };
  const int level = lzma_level(session.options);
  const PieceCoder pieces = lz_piece_coder(session);
  const size_t size = pieces.size;
  const RunSettings settings = session.settings(pieces.demand);
  if (session.in.at_end()) return session.write(lzip::encode_member({}, level));
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<Item> {
        std::optional<Bytes> data =
            session.read_piece(size, admission, small_items_in_flight(settings), pieces.demand.per_item);
        if (data && data->size() == size && session.options.rsyncable)
          session.shorten(*data, content_cut(*data, size / 2));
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
  // Half of the memory is for the writer's dictionary, a quarter for items, and the rest for the threads and for the
  // item being read.
  constexpr u64 kPerThread = kMiB;
  const auto need_of = [](u64 dictionary) { return kPerThread + 2 * dictionary; };
  const u64 room = session.budget.advised();
  const size_t largest = std::min<u64>(kLargestWholeMember, room / 16);
  MemberCutter cutter(session.in, largest, session.stops_after_one);
  const auto next_piece = [&] {
    MemberCandidate piece = cutter.next();
    u64 dictionary = piece.dictionary;
    if (need_of(dictionary) <= session.budget.allowed()) return piece;
    // The limit that the refusal names must do for the later members too.
    while (!session.in.at_end()) dictionary = std::max<u64>(dictionary, cutter.next().dictionary);
    session.budget.require(need_of(dictionary));
    return piece;
  };
  if (session.budget.allowed() < kPerThread) next_piece();
  RunSettings settings = session.settings({.per_thread = kPerThread});
  settings.threads = std::min<u64>(settings.threads, 1 + room / 8 / kPerThread);
  settings.memory = room / 4;

  lzip::Decoder decoder(session.budget.allowed() / 2);
  ReadAhead read_ahead;
  u64 done = session.in.position();
  const auto write = [&](View bytes) { session.write(bytes); };
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<MemberCandidate> {
        if (session.in.at_end()) return std::nullopt;
        read_ahead.forget_passed();
        MemberCandidate piece = next_piece();
        read_ahead.remember(piece.end - piece.packed->size(), piece.packed);
        if (piece.data_size && std::max<u64>(*piece.data_size, piece.dictionary) > largest) piece.data_size.reset();
        admission.admit(size_t{settings.threads} + 2,
                        piece.packed->size() + (piece.data_size ? *piece.data_size + piece.dictionary : 0));
        return piece;
      },
      [&](MemberCandidate& piece, Executor& /*executor*/) {
        // A failure is left for the writer to meet again, in its place.
        if (piece.data_size) survives([&] { piece.decoded = decode_member(*piece.packed, *piece.data_size); });
      },
      [&](const MemberCandidate& piece) {
        session.reached(piece.end);
        if (piece.decoded && decoder.between_members()) {
          write(*piece.decoded);
          done = piece.end;
        } else {
          done +=
              at_place("at or after byte " + std::to_string(done), [&] { return decoder.feed(*piece.packed, write); });
        }
        read_ahead.pass(done - decoder.garbage().size());
        session.another_part_follows = decoder.trailing_garbage() && format_of(decoder.garbage());
        return !decoder.trailing_garbage() && !(session.stops_after_one && decoder.between_members());
      });
  if (session.another_part_follows) return read_ahead.give_back(session.in);
  at_place("at byte " + std::to_string(done), [&] { decoder.finish(); });
  require(!format_of(decoder.garbage()), kEndsEarly);
  session.trailing_garbage = decoder.trailing_garbage();
}

}  // namespace kbzip
