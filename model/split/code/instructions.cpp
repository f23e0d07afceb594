// x86-64 code as streams for the parts of its instructions.
//
// Distances in bytes differ in every copy of a function, and most values that they could have never occur. So a jump
// becomes a count of instructions, and the target of a call or of a reference to data becomes its number among the
// targets of its file. What is left of the code no longer depends on where it lies, so copies of it are exact repeats.
#include <bit>
#include <optional>

#include "model/split/code/disassembly.hpp"
#include "model/split/code/executables.hpp"
#include "model/split/residuals/byte_code.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip {
namespace {

using code::Disassembly;
using code::Reference;
using code::Target;

enum Stream : u8 {
  kFiles = kFirstItemStream,
  kTargetLists,
  kHeads,
  kDisplacements,
  kImmediates,
  kShortJumps,
  kLongJumps,
  kCalls,
  kData,
  kStreamCount
};

/// The codes for a target. Any higher one is its number plus kFirstNumber.
enum TargetCode : u8 {
  kNoDistance,  ///< As in an object file, where the linker has yet to fill it in.
  kNextNew,     ///< The one after the latest that was used for the first time.
  kFirstNumber,
};

/// Knows which of a file's targets have been used.
class FirstUses {
 public:
  explicit FirstUses(size_t count) : is_used_(count, false) {}

  [[nodiscard]] size_t next_new() const { return next_new_; }
  void use(size_t number) {
    next_new_ = is_used_[number] ? next_new_ : number + 1;
    is_used_[number] = true;
  }

 private:
  Array<bool> is_used_;
  size_t next_new_ = 0;
};

/// Numbers the instructions of a file by their addresses.
class InstructionIndex {
 public:
  static constexpr u32 kNone = UINT32_MAX;

  /// Addresses rise in any real file. Where they do not, fewer instructions are found.
  explicit InstructionIndex(std::span<const u32> addresses)
      : addresses_(addresses), base_(addresses.empty() ? 0 : addresses[0]) {
    u32 furthest = 0;
    for (const u32 address : addresses) furthest = std::max(furthest, address - base_);
    const size_t most_buckets = (addresses.size() + kMiB) / 2;
    buckets_ = Array<Bucket>(std::min<size_t>(furthest / kBucketSize + 1, most_buckets), {});
    for (u32 number = 0, least = 0; number < addresses.size(); ++number) {
      const u32 offset = addresses[number] - base_;
      if (offset < least || offset / kBucketSize >= buckets_.size()) continue;
      Bucket& bucket = buckets_[offset / kBucketSize];
      bucket = {number, bucket.starts | 1U << offset % kBucketSize};
      least = offset + 1;
    }
  }

  [[nodiscard]] u32 find(u32 address) const {
    const u32 offset = address - base_;
    if (offset / kBucketSize >= buckets_.size()) return kNone;
    const Bucket bucket = buckets_[offset / kBucketSize];
    const u32 number = bucket.last - std::popcount(bucket.starts >> offset % kBucketSize >> 1U);
    return number < addresses_.size() && addresses_[number] == address ? number : kNone;
  }

 private:
  struct Bucket {
    u32 last;    // The number of its last instruction.
    u32 starts;  // A bit for each byte.
  };
  static constexpr u32 kBucketSize = 32;

  std::span<const u32> addresses_;
  u32 base_;
  Array<Bucket> buckets_;
};

// A target's key is its address, or this plus its instruction's number.
constexpr u64 kInCode = u64{1} << 32U;
constexpr unsigned kKeyBits = 33;
constexpr u64 kNoTarget = UINT64_MAX;

/// Replaces each key by its rank among the different ones, and returns those in order.
std::vector<u64> rank_keys(std::span<u64> keys) {
  constexpr unsigned kPlaceBits = 64 - kKeyBits;
  constexpr unsigned kDigitBits = kKeyBits / 3;
  Array<u64> sorted;
  for (size_t place = 0; place < keys.size(); ++place) {
    if (keys[place] != kNoTarget) sorted.push_back(keys[place] << kPlaceBits | place);
  }
  std::vector<u64> different;
  if (sorted.empty()) return different;
  Array<u64> spare(sorted.size());
  for (unsigned shift = kPlaceBits; shift < 64; shift += kDigitBits) {
    std::array<u32, 1U << kDigitBits> ends;
    counting_sort(
        sorted.size(), ends, [&](size_t i) { return (sorted[i] >> shift) % ends.size(); },
        [&](size_t i, u32 rank) { spare[rank] = sorted[i]; });
    std::swap(sorted, spare);
  }
  for (const u64 entry : sorted) {
    if (different.empty() || different.back() != entry >> kPlaceBits) different.push_back(entry >> kPlaceBits);
    keys[entry % (u64{1} << kPlaceBits)] = different.size() - 1;
  }
  return different;
}

class Encoder {
 public:
  Encoder(View data, std::vector<Bytes>& streams) : data_(data), streams_(streams) {}

  /// Returns false if it has far more jumps than any real code, and would take too much memory.
  bool add_file(Items items) {
    put_varint(streams_[kFiles], items.size());
    Disassembly disassembly;
    u32 end = 0;
    for (const Item& item : items) {
      put_varint(streams_[kFiles], static_cast<u32>(item.address - end));
      end = item.address + item.span.size();
      if (!take_apart(item, disassembly)) return false;
    }
    const InstructionIndex index(disassembly.addresses);
    for (const Reference& jump : disassembly.short_jumps) {
      const u8 distance = data_[jump.place];
      const u32 instruction = index.find(jump.end + static_cast<std::int8_t>(distance));
      if (!add_jump(jump, instruction, kShortJumps)) streams_[kShortJumps].push_back(distance);
    }
    add_targets(keys_of(disassembly.calls_and_long_jumps, index), kCalls);
    add_targets(keys_of(disassembly.to_data, index), kData);
    return true;
  }

 private:
  bool take_apart(const Item& item, Disassembly& disassembly) {
    const size_t most_memory = code::kDisassemblyPerByte * data_.size() + kMiB;
    for (size_t done = 0; done < item.span.size();) {
      done += code::take_some_apart(item.in(data_).subspan(done),
                                    {item.span.begin + done, static_cast<u32>(item.address + done)},
                                    {streams_[kHeads], streams_[kDisplacements], streams_[kImmediates]}, disassembly);
      if (disassembly.memory() > most_memory) return false;
    }
    return true;
  }

  /// Returns false if it does not lead to an instruction nearby.
  bool add_jump(const Reference& jump, u32 instruction, Stream stream) {
    // A jump that goes further than this mostly leaves its function.
    constexpr u32 kFarthest = 8192;
    const u32 steps = zigzag<u32>(instruction - jump.instruction);
    const bool is_near = instruction != InstructionIndex::kNone && steps < kFarthest;
    put_residual(streams_[stream], is_near ? 1 + steps : 0);
    return is_near;
  }

  /// Long jumps that stay nearby are added as jumps instead. The others are taken for calls.
  Array<u64> keys_of(std::span<const Reference> references, const InstructionIndex& index) {
    Array<u64> keys;
    keys.reserve(references.size());
    for (const Reference& reference : references) {
      const u32 distance = load<u32>(&data_[reference.place]);
      const u32 instruction = index.find(reference.end + distance);
      if (reference.target == Target::kLongJump && add_jump(reference, instruction, kLongJumps)) continue;
      const u64 key = instruction != InstructionIndex::kNone ? kInCode + instruction : u64{reference.end + distance};
      keys.push_back(distance == 0 ? kNoTarget : key);
    }
    return keys;
  }

  void add_targets(Array<u64> keys, Stream stream) {
    const std::vector<u64> targets = rank_keys(keys);
    const auto first_in_code = std::ranges::lower_bound(targets, kInCode);
    for (const std::span<const u64> list :
         {std::span(targets.begin(), first_in_code), std::span(first_in_code, targets.end())}) {
      put_varint(streams_[kFiles], list.size());
      u32 before = 0;
      for (const u32 key : list) put_residual(streams_[kTargetLists], key - std::exchange(before, key));
    }
    FirstUses uses(targets.size());
    for (const u64 number : keys) {
      put_residual(streams_[stream], number == kNoTarget         ? u64{kNoDistance}
                                     : number == uses.next_new() ? u64{kNextNew}
                                                                 : kFirstNumber + number);
      if (number != kNoTarget) uses.use(number);
    }
  }

  View data_;
  std::vector<Bytes>& streams_;
};

class Decoder {
 public:
  Decoder(Streams streams, u8* data) : in_(readers_of(streams)), data_(data) {}

  /// Returns how many of the places it has filled.
  size_t restore_file(std::span<const MutableView> places) {
    places = places.first(in_[kFiles].varint(places.size()));
    Disassembly disassembly;
    u32 end = 0;
    for (const MutableView place : places) {
      const u32 address = end + in_[kFiles].varint(UINT32_MAX);
      end = address + place.size();
      put_together(place, address, disassembly);
    }
    for (const Reference& jump : disassembly.short_jumps) {
      const std::optional<u32> distance = read_jump(jump, disassembly, kShortJumps);
      data_[jump.place] = distance ? *distance : in_[kShortJumps].byte();
    }
    restore_targets(disassembly.calls_and_long_jumps, disassembly, kCalls);
    restore_targets(disassembly.to_data, disassembly, kData);
    return places.size();
  }

 private:
  static constexpr const char* kNoSuchTarget = "code refers to nothing";

  void put_together(MutableView place, u32 address, Disassembly& disassembly) {
    const size_t start = place.data() - data_;
    for (size_t done = 0; done < place.size();) {
      done +=
          code::put_some_together({in_[kHeads], in_[kDisplacements], in_[kImmediates]},
                                  {start + done, static_cast<u32>(address + done)}, place.subspan(done), disassembly);
    }
  }

  std::vector<u32> read_targets(const Disassembly& disassembly) {
    std::vector<u32> targets;
    for (const bool is_in_code : {false, true}) {
      u32 key = 0;
      for (u64 left = in_[kFiles].varint(disassembly.reference_count()); left > 0; --left) {
        key += read_residual(in_[kTargetLists]);
        require(!is_in_code || key < disassembly.addresses.size(), kNoSuchTarget);
        targets.push_back(is_in_code ? disassembly.addresses[key] : key);
      }
    }
    return targets;
  }

  void restore_targets(std::span<const Reference> references, const Disassembly& disassembly, Stream stream) {
    const std::vector<u32> targets = read_targets(disassembly);
    FirstUses uses(targets.size());
    const auto read_distance = [&](const Reference& reference) -> u32 {
      if (reference.target == Target::kLongJump) {
        if (const std::optional<u32> distance = read_jump(reference, disassembly, kLongJumps)) return *distance;
      }
      const u64 code = read_residual(in_[stream]);
      if (code == kNoDistance) return 0;
      const size_t number = code == kNextNew ? uses.next_new() : code - kFirstNumber;
      require(number < targets.size(), kNoSuchTarget);
      uses.use(number);
      return targets[number] - reference.end;
    };
    for (const Reference& reference : references) store(data_ + reference.place, read_distance(reference));
  }

  /// Its distance, unless it does not lead to an instruction nearby.
  std::optional<u32> read_jump(const Reference& jump, const Disassembly& disassembly, Stream stream) {
    const u32 code = read_residual(in_[stream]);
    if (code == 0) return std::nullopt;
    const u32 instruction = jump.instruction + unzigzag<u32>(code - 1);
    require(instruction < disassembly.addresses.size(), kNoSuchTarget);
    return disassembly.addresses[instruction] - jump.end;
  }

  std::vector<ByteReader> in_;
  u8* data_;
};

Parts apply(View data, Items items, const Environment& /*environment*/) {
  Parts parts = place_items(data, items,
                            {Kind::kMap, Kind::kMap, Kind::kCells, Kind::kCells, Kind::kCells, Kind::kCells,
                             Kind::kCells, Kind::kMap, Kind::kMap});
  Encoder encoder(data, parts.streams);
  while (!items.empty()) {
    const Items file = first_file(items);
    if (!encoder.add_file(file)) return {};
    items = items.subspan(file.size());
  }
  return parts;
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  const std::vector<MutableView> places = read_places(streams, out);
  Decoder decoder(streams, out.claim(0));
  for (size_t done = 0; done < places.size();) done += decoder.restore_file(std::span(places).subspan(done));
  out.claim(out.room());
}

constexpr ItemParser kParser{.description = "x86-64 code",
                             .signatures = code::executable_signatures,
                             .find = code::find_x86_64_code,
                             .apply = apply,
                             .undo = undo,
                             .undo_memory = size_times<code::kDisassemblyPerByte>,
                             .smallest_group = 8 * kKiB,
                             .check = ItemParser::Check::kByUndoing,
                             .holes = ItemParser::Holes::kAnywhere,
                             .content = ItemParser::Content::kPlain};

}  // namespace

Split instructions_split() { return item_split<kParser>(); }

}  // namespace kbzip
