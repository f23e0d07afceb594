// x86-64 code as streams for the parts of its instructions.
//
// Distances in bytes differ in every copy of a function, and most values that they could have never occur. So a jump
// becomes a count of instructions, and the target of a call or of a reference to data becomes its number among the
// targets of its file. What is left of the code no longer depends on where it lies, so copies of it are exact repeats.
#include <bit>

#include "model/split/code/executables.hpp"
#include "model/split/code/x86_shape.hpp"
#include "model/split/residuals/byte_code.hpp"

namespace kbzip {
namespace {

using code::Shape;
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

/// A displacement that is a distance.
struct Reference {
  u32 place;        // In the data.
  u32 instruction;  // The number of the next one.
  u32 end;          // The address that it counts from.
  Target target;
};

struct Disassembly {
  Array<u32> addresses;  // Of each instruction.
  Array<Reference> references;

  /// With the lists of targets that follow from it, and with room to grow.
  [[nodiscard]] size_t memory() const {
    return addresses.size() * sizeof(u32) * 3 / 2 + references.size() * 2 * sizeof(Reference);
  }

  void add(u32 address, const Shape& shape, size_t place) {
    addresses.push_back(address);
    if (shape.target == Target::kNone) return;
    references.push_back({static_cast<u32>(place + shape.head), static_cast<u32>(addresses.size()),
                          static_cast<u32>(address + shape.size()), shape.target});
  }
};

Stream stream_for(Target target) { return target == Target::kData ? kData : kCalls; }
Stream jumps_for(Target target) { return target == Target::kShortJump ? kShortJumps : kLongJumps; }
bool is_jump(Target target) { return target == Target::kShortJump || target == Target::kLongJump; }

/// Block sorting predicts single bytes best from the instructions around them.
Stream stream_for_displacement(size_t size) { return size == 1 ? kHeads : kDisplacements; }
Stream stream_for_immediate(size_t size) { return size == 1 ? kHeads : kImmediates; }

/// Knows which of a file's targets have been used.
class FirstUses {
 public:
  explicit FirstUses(size_t count) : is_used_(count) {}

  [[nodiscard]] size_t next_new() const { return next_new_; }
  void use(size_t number) {
    if (!is_used_[number]) next_new_ = number + 1;
    is_used_[number] = true;
  }

 private:
  std::vector<bool> is_used_;
  size_t next_new_ = 0;
};

/// Numbers the instructions of a file by their addresses.
class InstructionIndex {
 public:
  static constexpr u32 kNone = UINT32_MAX;

  /// Addresses rise in any real file. Where they do not, fewer instructions are found.
  explicit InstructionIndex(std::span<const u32> addresses)
      : addresses_(addresses), base_(addresses.empty() ? 0 : addresses[0]) {
    const size_t most_buckets = addresses.size() + kMiB;
    for (u32 number = 0; number < addresses.size(); ++number) {
      const size_t bucket = (addresses[number] - base_) / kBucket;
      while (firsts_.size() <= bucket && bucket < most_buckets) firsts_.push_back(number);
    }
  }

  [[nodiscard]] u32 find(u32 address) const {
    const size_t bucket = (address - base_) / kBucket;
    if (bucket >= firsts_.size()) return kNone;
    const size_t end = std::min<size_t>(addresses_.size(), firsts_[bucket] + kBucket);
    size_t number = firsts_[bucket];
    while (number < end && addresses_[number] < address) ++number;
    return number < end && addresses_[number] == address ? number : kNone;
  }

 private:
  static constexpr u32 kBucket = 16;
  std::span<const u32> addresses_;
  u32 base_;
  Array<u32> firsts_;
};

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
    std::array<std::vector<u64>, 2> targets;
    for (const Reference& reference : disassembly.references) {
      const u32 distance = reference.target == Target::kShortJump ? static_cast<std::int8_t>(data_[reference.place])
                                                                  : load<u32>(&data_[reference.place]);
      const u32 instruction = index.find(reference.end + distance);
      if (is_jump(reference.target) && add_jump(reference, instruction)) continue;
      const u64 key = instruction != InstructionIndex::kNone ? kInCode + instruction : u64{reference.end + distance};
      targets[stream_for(reference.target) - kCalls].push_back(distance == 0 ? kNoTarget : key);
    }
    add_targets(targets[0], kCalls);
    add_targets(targets[1], kData);
    return true;
  }

 private:
  // A target's key is its address, or this plus its instruction's number.
  static constexpr u64 kInCode = u64{1} << 32U;
  static constexpr u64 kNoTarget = UINT64_MAX;

  void put_number(Stream stream, const u8* bytes, size_t size) {
    // The largest part first, where it is the context of the others.
    std::reverse_copy(bytes, bytes + size, streams_[stream].extend(size));
  }

  bool take_apart(const Item& item, Disassembly& disassembly) {
    const size_t most_memory = code::kDisassemblyPerByte * data_.size() + kMiB;
    for (size_t at = item.span.begin; at < item.span.end;) {
      const View rest = data_.subspan(at, item.span.end - at);
      const Shape shape = code::shape_of(rest);
      if (shape.size() > rest.size()) {
        streams_[kHeads].append(rest);
        break;
      }
      for (const u8 byte : rest.first(shape.head)) streams_[kHeads].push_back(byte);
      if (shape.target == Target::kNone)
        put_number(stream_for_displacement(shape.displacement), rest.data() + shape.head, shape.displacement);
      put_number(stream_for_immediate(shape.immediate), rest.data() + shape.head + shape.displacement, shape.immediate);
      disassembly.add(item.address + (at - item.span.begin), shape, at);
      at += shape.size();
      if (disassembly.memory() > most_memory) return false;
    }
    return true;
  }

  /// Returns false for a long jump that is better taken for a call.
  bool add_jump(const Reference& jump, u32 instruction) {
    // A jump that goes further than this mostly leaves its function.
    constexpr u32 kFarthest = 8192;
    const u32 steps = zigzag<u32>(instruction - jump.instruction);
    const bool is_near = instruction != InstructionIndex::kNone && steps < kFarthest;
    Bytes& stream = streams_[jumps_for(jump.target)];
    put_residual(stream, is_near ? 1 + steps : 0);
    if (!is_near && jump.target == Target::kShortJump) stream.push_back(data_[jump.place]);
    return is_near || jump.target == Target::kShortJump;
  }

  void add_targets(std::span<const u64> keys, Stream stream) {
    std::vector<u64> sorted(keys.begin(), keys.end());
    std::ranges::sort(sorted);
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    std::erase(sorted, kNoTarget);
    const auto first_in_code = std::ranges::lower_bound(sorted, kInCode);
    for (const std::span<const u64> list :
         {std::span(sorted.begin(), first_in_code), std::span(first_in_code, sorted.end())}) {
      put_varint(streams_[kFiles], list.size());
      u32 before = 0;
      for (const u32 key : list) put_residual(streams_[kTargetLists], key - std::exchange(before, key));
    }
    FirstUses uses(sorted.size());
    for (const u64 key : keys) {
      const size_t number = std::ranges::lower_bound(sorted, key) - sorted.begin();
      put_residual(streams_[stream], key == kNoTarget            ? size_t{kNoDistance}
                                     : number == uses.next_new() ? size_t{kNextNew}
                                                                 : kFirstNumber + number);
      if (key != kNoTarget) uses.use(number);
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
    const std::array targets{read_targets(disassembly), read_targets(disassembly)};
    std::array uses{FirstUses(targets[0].size()), FirstUses(targets[1].size())};
    for (const Reference& reference : disassembly.references) {
      if (is_jump(reference.target) && restore_jump(reference, disassembly)) continue;
      const size_t list = stream_for(reference.target) - kCalls;
      const u64 code = read_residual(in_[kCalls + list]);
      store<u32>(data_ + reference.place, 0);
      if (code == kNoDistance) continue;
      const size_t number = code == kNextNew ? uses[list].next_new() : code - kFirstNumber;
      require(number < targets[list].size(), kNoSuchTarget);
      uses[list].use(number);
      store<u32>(data_ + reference.place, targets[list][number] - reference.end);
    }
    return places.size();
  }

 private:
  static constexpr const char* kNoSuchTarget = "code refers to nothing";

  void take_number(Stream stream, u8* to, size_t size) { std::ranges::reverse_copy(in_[stream].take(size), to); }

  void put_together(MutableView place, u32 address, Disassembly& disassembly) {
    for (size_t at = 0; at < place.size();) {
      const size_t room = place.size() - at;
      const Shape shape = code::shape_of(slice(in_[kHeads].rest(), 0, room));
      u8* const out = &place[at];
      const View head = in_[kHeads].take(shape.size() > room ? room : shape.head);
      for (size_t i = 0; i < head.size(); ++i) out[i] = head[i];
      if (shape.size() > room) return;
      if (shape.target == Target::kNone)
        take_number(stream_for_displacement(shape.displacement), out + shape.head, shape.displacement);
      take_number(stream_for_immediate(shape.immediate), out + shape.head + shape.displacement, shape.immediate);
      disassembly.add(address + at, shape, out - data_);
      at += shape.size();
    }
  }

  std::vector<u32> read_targets(const Disassembly& disassembly) {
    std::vector<u32> targets;
    for (const bool is_in_code : {false, true}) {
      u32 key = 0;
      for (u64 left = in_[kFiles].varint(disassembly.references.size()); left > 0; --left) {
        key += read_residual(in_[kTargetLists]);
        require(!is_in_code || key < disassembly.addresses.size(), kNoSuchTarget);
        targets.push_back(is_in_code ? disassembly.addresses[key] : key);
      }
    }
    return targets;
  }

  bool restore_jump(const Reference& jump, const Disassembly& disassembly) {
    ByteReader& stream = in_[jumps_for(jump.target)];
    const u32 code = read_residual(stream);
    const bool is_short = jump.target == Target::kShortJump;
    if (code == 0 && is_short) data_[jump.place] = stream.byte();
    if (code == 0) return is_short;
    const u32 instruction = jump.instruction + unzigzag<u32>(code - 1);
    require(instruction < disassembly.addresses.size(), kNoSuchTarget);
    const u32 distance = disassembly.addresses[instruction] - jump.end;
    is_short ? store<u8>(data_ + jump.place, distance) : store(data_ + jump.place, distance);
    return true;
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
