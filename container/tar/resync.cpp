// After damage, the next block with a right checksum may be a header of another tar that this one stores as a file.
// Taking it would write that tar's members over the real ones. So the chain of headers is followed to its end:
//
// - The outer tar's chain ends in one end marker, and nothing comes after that.
// - A stored tar's chain ends in a marker too, but more members follow, or at least the outer tar's marker.
// - A chain that runs into more damage tells nothing, and its members are in doubt.
//
// Each header is visited once here, and once more by the walk.
#include "container/tar/resync.hpp"

#include "base/fail.hpp"
#include "container/tar/header_reader.hpp"

namespace kbzip::tar {
namespace {

enum class Verdict { kOuter, kStored, kUnknown };

class Search {
 public:
  Search(TarBytes& bytes, const ResyncHints& hints) : bytes_(bytes), hints_(hints) {}

  Resumption run(u64 offset) {
    for (;;) {
      const u64 header = find_header(offset);
      if (header >= hints_.size) return {hints_.size, 0};
      offset = header;
      Verdict verdict = Verdict::kUnknown;
      survives([&] { verdict = follow_chain(offset); });
      if (verdict == Verdict::kUnknown) return {header, std::max(offset, header + 1)};
      if (verdict == Verdict::kOuter) return {header, may_have_lost_its_name(header) ? header + 1 : 0};
    }
  }

 private:
  bool is_readable(u64 offset) {
    return offset >= hints_.size || survives([&] { bytes_.block_at(offset); });
  }

  /// Each failed read decodes anew, so the end of the damage is found by doubling and then halving.
  u64 end_of_damage(u64 offset) {
    u64 step = kBlock;
    for (; !is_readable(offset + step); step *= 2) offset += step;
    for (; step > kBlock; step /= 2) offset += is_readable(offset + step / 2) ? 0 : step / 2;
    return offset + kBlock;
  }

  u64 find_header(u64 offset) {
    while (offset < hints_.size) {
      if (!is_readable(offset)) {
        offset = end_of_damage(offset);
      } else if (has_right_checksum(bytes_.block_at(offset))) {
        break;
      } else {
        offset += kBlock;
      }
    }
    return offset;
  }

  /// A full field is the start of a longer name, which was in an extended header.
  bool may_have_lost_its_name(u64 header) {
    const View block = bytes_.block_at(header);
    return !is_extension(block[kTypeOffset]) && (kName.of(block).back() != 0 || kLinkName.of(block).back() != 0);
  }

  /// Leaves `offset` where the chain ends.
  Verdict follow_chain(u64& offset) {
    const bool has_same_magic = hints_.magic.empty() || hints_.magic == as_text(kMagic.of(bytes_.block_at(offset)));
    HeaderReader headers(bytes_);
    while (has_right_checksum(bytes_.block_at(offset))) {
      if (const std::optional<Record> record = headers.read(offset)) offset = record->end();
    }
    const u64 zeros = end_of_zeros(bytes_, offset) - offset;
    if (zeros < kEndSize) return Verdict::kUnknown;
    if (offset + zeros < hints_.size) return hints_.may_hold_several_tars ? Verdict::kUnknown : Verdict::kStored;
    if (zeros < 2 * kEndSize) return Verdict::kOuter;
    const bool may_be_padding = hints_.size % kUsualRecordSize == 0 && zeros < kEndSize + kUsualRecordSize;
    return may_be_padding && has_same_magic ? Verdict::kUnknown : Verdict::kStored;
  }

  TarBytes& bytes_;
  const ResyncHints& hints_;
};

}  // namespace

Resumption resync(TarBytes& bytes, u64 offset, const ResyncHints& hints) { return Search(bytes, hints).run(offset); }

}  // namespace kbzip::tar
