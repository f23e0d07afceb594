
#include "container/bz2/block_index.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "base/byte_io.hpp"
#include "base/checksum.hpp"
#include "base/null_sink.hpp"
#include "container/bz2/candidates.hpp"
#include "model/codec/bzip2/block_decoder.hpp"
#include "model/codec/bzip2/format.hpp"

namespace kbzip {
namespace {

constexpr std::string_view kIndexSignature = "\x89KBI\x01";
// Five bytes of a block can stand for a run of 259.
constexpr u64 kLargestBlock = 52 * bzip2::kMaxBlockSize;
constexpr u64 kMarkerAndCrcBits = bzip2::kMarkerBits + bzip2::kCrcBits;

ByteRange bytes_around(u64 begin, u64 end) { return {begin / 8, divide_up(end, 8) - begin / 8}; }

BlockIndex parse_index(View bytes) {
  require(bytes.size() >= sizeof(u64) && starts_with(bytes, as_view(kIndexSignature)), "it is no index");
  const View body = bytes.first(bytes.size() - sizeof(u64));
  require(checksums_agree(load<u64>(&bytes[body.size()]), hash64(body)), "the index fails its checksum");
  ByteReader in(body);
  in.take(kIndexSignature.size());
  BlockIndex index{in.varint(UINT64_MAX / 8), {}};
  for (u64 end = 0; !in.at_end(); end = index.blocks.back().end) {
    const u64 begin = end + in.varint(8 * index.archive_size - end);
    const u64 length = in.varint(std::min(8 * index.archive_size - begin, 8 * kLargestBlock));
    require(length > kMarkerAndCrcBits, "a block is too short");
    index.blocks.push_back({begin, begin + length, in.varint(kLargestBlock), in.fixed<u32>()});
  }
  return index;
}

class Bz2Seeker final : public SeekerInRow {
 public:
  Bz2Seeker(SharedSource& source, BlockIndex index, Engine engine)
      : source_(source), index_(std::move(index)), engine_(engine) {
    for (const Bz2Block& block : index_.blocks) add_unit(block.size);
  }

 private:
  [[nodiscard]] Lookup::Unit unit(size_t number) const override {
    const Bz2Block& block = index_.blocks[number];
    return {bzip2::kDecoderMemory + block.size, [this, &block](Executor& /*executor*/) {
              return at_place("at byte " + std::to_string(block.begin / 8), [&] { return decode(block); });
            }};
  }

  [[nodiscard]] Bytes decode(const Bz2Block& block) const {
    constexpr const char* kOtherBlock = "a block is not the one that the index lists";
    const ByteRange packed = bytes_around(block.begin, block.end);
    Bz2Candidate candidate;
    candidate.stretch = std::make_shared<Bz2Stretch>(Bz2Stretch{source_.read(packed), 8 * packed.offset});
    candidate.position = block.begin;
    candidate.decode(engine_);
    require(candidate.error.empty(), candidate.error.c_str());
    Bytes bytes;
    bytes.reserve(block.size);
    candidate.emit([&](View part) { bytes.append(part); });
    require(candidate.crc == block.crc && bytes.size() == block.size, kOtherBlock);
    return bytes;
  }

  SharedSource& source_;
  BlockIndex index_;
  Engine engine_;
};

}  // namespace

std::optional<BlockIndex> index_blocks(Source& source, const Options& options) {
  NullSink nowhere;
  Session session(source, nowhere, options);
  BlockIndex index;
  decompress_bz2(session, [&](const Bz2Block& block) { index.blocks.push_back(block); });
  if (session.another_part_follows) return std::nullopt;
  index.archive_size = source.size().value_or(session.in.position());
  return index;
}

Bytes write_block_index(const BlockIndex& index) {
  Bytes out(as_view(kIndexSignature));
  put_varint(out, index.archive_size);
  u64 end = 0;
  for (const Bz2Block& block : index.blocks) {
    for (const u64 number : {block.begin - end, block.end - block.begin, block.size}) put_varint(out, number);
    put_fixed(out, block.crc);
    end = block.end;
  }
  put_fixed(out, hash64(out));
  return out;
}

std::optional<BlockIndex> read_block_index(View bytes, SharedSource& archive) {
  constexpr const char* kStale = "the index is of another archive";
  BlockIndex index;
  const bool fits = survives([&] {
    index = parse_index(bytes);
    require(archive.at(0, [](Input& in) { return in.source().size(); }) == index.archive_size, kStale);
    for (const Bz2Block& block : index.blocks) {
      const Bytes start = archive.read(bytes_around(block.begin, block.begin + kMarkerAndCrcBits));
      HighBitReader in(start, block.begin % 8);
      require(in.get(bzip2::kMarkerBits) == bzip2::kBlockMarker && in.get(32) == block.crc, kStale);
    }
  });
  return fits ? std::optional(std::move(index)) : std::nullopt;
}

std::unique_ptr<Seeker> seek_in_bz2(SharedSource& source, const Options& options, SeekerAids& aids) {
  std::optional<BlockIndex> index = read_block_index(aids.saved_index, source);
  aids.ignored_index = !aids.saved_index.empty() && !index;
  if (!index) index = source.at(0, [&](Input& in) { return index_blocks(in.source(), options); });
  return index ? std::make_unique<Bz2Seeker>(source, std::move(*index), options.engine) : nullptr;
}

}  // namespace kbzip
