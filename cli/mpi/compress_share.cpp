// A piece's place in the output is the end of the piece before, which another rank made. That rank hands it over as
// soon as it knows its own place and size, and before it writes. So the writes overlap, and the workers meanwhile go
// on with their rank's next piece: nobody meets at a barrier, as they would in MPI_File_write_ordered.
#include "base/byte_io.hpp"
#include "cli/mpi/share.hpp"
#include "container/formats.hpp"
#include "container/kbz/archive_framing.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/coder.hpp"

namespace kbzip::mpi {
namespace {

struct Handover {
  u64 offset = 0;
  bzip2::Seam seam;
  parity::GroupPlacer layout;  // Of a .kbz. The ranks leave room for its parity.
};

struct Assignment {
  Entry entry;
  Bytes bytes;           // The original, and then what is to be written.
  bzip2::Blocks blocks;  // Of a .bz2, whose bytes depend on the seam.
  Bytes carried = {};
};

/// Where each piece starts, and where the last ends. A window's end depends on its last bytes, which every rank reads.
std::vector<u64> find_cuts(Share& share, const PieceCoder& coder) {
  const size_t size = coder.size;
  const u64 total = *share.input.size();
  std::vector<u64> cuts{0};
  Bytes tail;
  const auto tail_of = [&](size_t count) {
    share.session.in.seek(cuts.back() + size - count);
    tail = share.session.in.read_exactly(count);
    return View(tail);
  };
  while (cuts.back() < total) {
    const bool is_full = cuts.back() + size <= total;
    const size_t left_over = is_full && coder.left_over ? coder.left_over(tail_of) : 0;
    cuts.push_back(std::min(total, cuts.back() + size - left_over));
  }
  return cuts;
}

class Compression {
 public:
  explicit Compression(Share& share)
      : share_(share),
        options_(share.session.options),
        coder_(driver_of(options_.format).piece_coder(share.session)),
        cuts_(find_cuts(share, coder_)),
        pieces_(cuts_.size() - 1) {}

  void run() {
    const RunSettings settings = share_.session.settings(coder_.demand);
    // One more than alone, for the piece that waits for its place.
    const size_t in_flight = 1 + large_items_in_flight(settings, coder_.size, coder_.step);
    run_ordered(
        settings,
        [&](Admission& admission) -> std::optional<Assignment> {
          const std::optional<u64> number = share_.next_piece(pieces_);
          if (!number) return std::nullopt;
          admission.admit(in_flight, coder_.demand.per_item);
          return read(*number);
        },
        [&](Assignment& piece, Executor& executor) {
          StoppableExecutor stoppable(executor, share_.mailbox);
          or_wake_reader([&] { encode(piece, stoppable); });
        },
        [&](Assignment& piece) {
          or_wake_reader([&] { write(piece); });
          return true;
        });
  }

 private:
  /// After a failure here, the carry that the reader waits for may never come.
  void or_wake_reader(const std::function<void()>& step) const {
    try {
      step();
    } catch (...) {
      share_.mailbox.stop_waiting();
      throw;
    }
  }

  void send_to_next(Topic topic, View message) const {
    share_.mailbox.send((share_.mailbox.rank() + 1) % share_.mailbox.ranks(), topic, message);
  }

  Assignment read(u64 number) {
    const size_t size = cuts_[number + 1] - cuts_[number];
    share_.session.in.seek(cuts_[number]);
    Assignment piece{{number, size, 0, 0}, share_.session.in.read_exactly(size), {}};
    if (!coder_.follow) return piece;
    if (number != 0) piece.carried = share_.mailbox.receive(Topic::kCarry);
    if (number + 1 < pieces_)
      send_to_next(Topic::kCarry, size == coder_.size ? coder_.follow(piece.bytes, piece.carried) : Bytes());
    return piece;
  }

  void encode(Assignment& piece, Executor& executor) const {
    CodedPiece coded = coder_.encode(piece.bytes, cuts_[piece.entry.number], piece.carried, executor);
    piece.bytes = std::move(coded.bytes);
    piece.blocks = std::move(coded.blocks);
    piece.entry.hash = coded.hash;
  }

  [[nodiscard]] Handover take_over(const Assignment& piece) const {
    Handover start{options_.format == Format::kKbz ? kFileHeaderSize : 0, {}, {options_.parity}};
    if (piece.entry.number == 0) return start;
    const Bytes message = share_.mailbox.receive(Topic::kHandover);
    ByteReader in(message);
    start.offset = in.fixed<u64>();
    start.seam = in.fixed<bzip2::Seam>();
    start.layout.open.clear();
    while (!in.at_end()) start.layout.open.push_back(in.fixed<ByteRange>());
    return start;
  }

  void hand_over(const Assignment& piece, const Handover& next) const {
    if (piece.entry.number + 1 == pieces_) return;
    Bytes message;
    put_fixed(message, next.offset);
    put_fixed(message, next.seam);
    for (const ByteRange extent : next.layout.open) put_fixed(message, extent);
    send_to_next(Topic::kHandover, message);
  }

  [[nodiscard]] Handover behind(const Assignment& piece, Handover place) const {
    place.offset += piece.bytes.size();
    if (options_.format != Format::kKbz) return place;
    place.layout.add_window(piece.bytes.size());
    place.offset = place.layout.position();
    return place;
  }

  void join_stream(Assignment& piece, const Handover& start) const {
    const bool is_first = piece.entry.number == 0;
    auto joiner = is_first ? bzip2::StreamJoiner(bzip2_level(options_)) : bzip2::StreamJoiner(start.seam);
    const u64 bits = (is_first ? bzip2::kHeaderBits : start.seam.count) + piece.blocks.bits.bits;
    hand_over(piece, {start.offset + bits / 8, joiner.seam_after(piece.blocks), start.layout});
    joiner.add(piece.blocks);
    piece.bytes = joiner.finish();
    if (piece.entry.number + 1 < pieces_) piece.bytes.resize(bits / 8);
  }

  void write(Assignment& piece) {
    const Handover start = take_over(piece);
    if (options_.format == Format::kBz2) {
      join_stream(piece, start);
    } else {
      hand_over(piece, behind(piece, start));
    }
    share_.output->write_at(start.offset, piece.bytes);
    piece.entry.packed_size = piece.bytes.size();
    share_.entries.push_back(piece.entry);
    share_.show_progress({cuts_[piece.entry.number + 1], start.offset + piece.bytes.size()});
  }

  Share& share_;
  const Options& options_;
  PieceCoder coder_;
  std::vector<u64> cuts_;
  u64 pieces_;
};

}  // namespace

void compress_share(Share& share) { Compression(share).run(); }

Result finish_compressing(Share& share, const std::string& output) {
  const Options& options = share.session.options;
  u64 position = 0;
  if (options.format != Format::kKbz) {
    for (const Entry& entry : share.entries) position += entry.packed_size;
    return {*share.input.size(), position};
  }
  const auto append = [&](View bytes) {
    share.output->write_at(position, bytes);
    position += bytes.size();
  };
  SharedFile written(share.mailbox, output, SharedFile::kRead);
  Input windows(written);
  ArchiveFraming framing(options.parity, in_turn());
  append(write_file_header());
  for (const Entry& entry : share.entries) {
    framing.begin_window(entry.size, entry.packed_size, entry.hash);
    windows.seek(position);
    for (u64 done = 0; options.parity != 0 && done < entry.packed_size; done += parity::kGroupSize)
      framing.cover(windows.read_exactly(std::min(parity::kGroupSize, entry.packed_size - done)));
    position += entry.packed_size;
    append(framing.end_window());
  }
  append(framing.finish());
  return {*share.input.size(), position};
}

}  // namespace kbzip::mpi
