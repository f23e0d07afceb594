#include "container/parity/group_repair.hpp"

#include <algorithm>

namespace kbzip::parity {
namespace {

/// A code's sectors, with those that are not there marked.
struct Sectors {
  Sectors(const ErasureCode& code, size_t sector_size)
      : data(code.data_sectors() * sector_size, 0),
        parity(code.parity_sectors() * sector_size, 0),
        is_lost(code.data_sectors() + code.parity_sectors(), true) {}

  void put(size_t number, View sector) {
    const size_t at = number * sector.size();
    std::ranges::copy(sector, at < data.size() ? &data[at] : &parity[at - data.size()]);
    is_lost[number] = false;
  }

  Bytes data;
  Bytes parity;
  std::vector<bool> is_lost;
};

class Repairer {
 public:
  Repairer(const Group& group, const GroupRepair& archive)
      : group_(group),
        archive_(archive),
        geometry_(group),
        size_(geometry_.sector_size),
        count_(geometry_.data_code.data_sectors()),
        covered_(geometry_.data_code, size_),
        checksums_(geometry_.checksum_code, size_),
        extents_(group.extents) {
    extents_.push_back({group.position + geometry_.run_size(), group.tail_size});
  }

  u64 run() {
    visit_extents(0, covered_.data.size(), archive_.read);
    if (!is_whole()) rebuild();
    if (!is_whole()) return keep_what_is_sure();
    visit_extents(0, covered_.data.size(), archive_.put_right);
    archive_.put_right(group_.position, encode_run(group_, covered_.data, in_turn()));
    return 0;
  }

 private:
  /// Calls `visit(position in the archive, bytes)` for the parts of a stretch of the covered data.
  template <class Visit>
  void visit_extents(size_t begin, size_t end, const Visit& visit) {
    size_t start = 0;
    for (const ByteRange extent : extents_) {
      const size_t from = std::max(begin, start);
      const size_t to = std::min<u64>(end, start + extent.length);
      if (from < to) visit(extent.offset + from - start, MutableView(covered_.data).subspan(from, to - from));
      start += extent.length;
    }
  }

  [[nodiscard]] bool is_whole() const {
    return hash64(View(covered_.data).first(group_.covered_size())) == group_.hash;
  }

  void read_run() {
    Bytes bytes(geometry_.frame_size);
    for (size_t number = 0; number < geometry_.frames(); ++number) {
      archive_.read(group_.position + number * bytes.size(), bytes);
      const std::optional<ParityFrame> frame = read_parity_frame(bytes);
      if (!frame || frame->group != group_ || frame->number != number) continue;
      const Geometry::Slot slot = geometry_.slot(number);
      slot.has_checksums ? checksums_.put(slot.sector, frame->sector)
                         : covered_.put(count_ + slot.sector, frame->sector);
    }
    geometry_.checksum_code.restore(checksums_.data, checksums_.parity, checksums_.is_lost);
  }

  /// Nothing if its checksum is lost.
  [[nodiscard]] std::optional<bool> is_sound(size_t sector) const {
    const size_t at = kChecksumSize * sector;
    if (checksums_.is_lost[at / size_] || checksums_.is_lost[(at + kChecksumSize - 1) / size_]) return std::nullopt;
    u32 stored = 0;
    std::memcpy(&stored, &checksums_.data[at], kChecksumSize);
    return stored == checksum_of(View(covered_.data).subspan(sector * size_, size_));
  }

  void rebuild() {
    read_run();
    // Without its checksum, a sector is given the benefit of the doubt, and the group's hash has the last word. But
    // what has destroyed that much of the run has probably gone on to the end frame.
    const size_t tail_start = group_.covered_size() - group_.tail_room;
    for (size_t i = 0; i < count_; ++i) covered_.is_lost[i] = !is_sound(i).value_or((i + 1) * size_ <= tail_start);
    geometry_.data_code.restore(covered_.data, covered_.parity, covered_.is_lost);
  }

  u64 keep_what_is_sure() {
    size_t lost = 0;
    for (size_t i = 0; i < count_; ++i) {
      const std::optional<bool> sound = is_sound(i);
      if (sound == true) visit_extents(i * size_, (i + 1) * size_, archive_.put_right);
      if (sound == false) ++lost;
    }
    return std::max<size_t>(lost, 1) * size_;
  }

  const Group& group_;
  const GroupRepair& archive_;
  Geometry geometry_;
  size_t size_;   // Of a sector.
  size_t count_;  // Of the data's sectors.
  Sectors covered_;
  Sectors checksums_;
  std::vector<ByteRange> extents_;  // With the end frame.
};

}  // namespace

u64 repair_group(const Group& group, const GroupRepair& archive) { return Repairer(group, archive).run(); }

}  // namespace kbzip::parity
