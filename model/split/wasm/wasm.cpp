// The functions of WebAssembly modules, as a stream of opcodes and one for each kind of operand. A function's size is
// not stored, since a mark ends it.
#include <array>

#include "model/split/wasm/finder.hpp"
#include "model/split/wasm/grammar.hpp"
#include "model/split/wasm/recent_locals.hpp"

namespace kbzip {
namespace wasm {
namespace {

using StreamSet = std::array<Bytes, kStreamCount>;

/// A number in LEB128. Linkers pad some, so its bytes are kept as they are.
struct SpelledNumber {
  View bytes;
  u64 value;  // Its lowest 64 bits.
};

SpelledNumber take_number(ByteReader& in) {
  constexpr size_t kLongestNumber = 10;
  const View start = in.rest();
  u64 value = 0;
  for (size_t size = 1;; ++size) {
    const u8 byte = in.byte();
    value |= u64{byte & 0x7FU} << 7 * (size - 1);
    if (byte < kOneByteNumbers) return {start.first(size), value};
    require(size < kLongestNumber, "a number is too long");
  }
}

/// For the numbers that the decoder spells itself.
u32 take_unpadded_number(ByteReader& in) {
  const SpelledNumber number = take_number(in);
  const bool is_padded = number.bytes.size() > 1 && number.bytes.back() == 0;
  constexpr size_t kLongest32Bits = 5;
  require(!is_padded && number.bytes.size() <= kLongest32Bits && number.value <= UINT32_MAX, "a number is padded");
  return number.value;
}

void write_number(ByteWriter& out, u64 value) {
  for (; value >= kOneByteNumbers; value >>= 7U) *out.claim(1) = static_cast<u8>(value | kOneByteNumbers);
  *out.claim(1) = static_cast<u8>(value);
}

/// The Mover that takes one function apart. It reports damage where the function could not be restored.
class Parter {
 public:
  Parter(View function, StreamSet& streams) : in_(function), streams_(streams) {}

  u8 opcode() {
    const bool has_ended = in_.at_end();
    const u8 opcode = has_ended ? kEndOfFunction : in_.byte();
    require(has_ended || opcode != kEndOfFunction, "an opcode is reserved");
    streams_[kOpcodes].push_back(opcode);
    return opcode;
  }

  u64 number(Operand kind) {
    const SpelledNumber number = take_number(in_);
    put(kind, number.bytes);
    return number.value;
  }

  void local() {
    const u8 code = locals_.encode(take_unpadded_number(in_), streams_[kLocalSteps]);
    put(kLocalCode, {&code, 1});
  }

  void bytes(size_t count) { streams_[kWideConstants].append(in_.take(count)); }

 private:
  void put(Operand kind, View number) {
    const bool stays = number[0] < kind.stays_below;
    streams_[kOpcodes].push_back(stays ? number[0] : kMoved);
    if (stays) return;
    for (const u8 byte : number) streams_[kind.stream].push_back(byte);
  }

  ByteReader in_;
  StreamSet& streams_;
  RecentLocals locals_;
};

/// The Mover that puts one function together.
class Joiner {
 public:
  Joiner(std::vector<ByteReader>& streams, ByteWriter& out) : streams_(streams), out_(out) {}

  u8 opcode() {
    const u8 opcode = streams_[kOpcodes].byte();
    if (opcode != kEndOfFunction) *out_.claim(1) = opcode;
    return opcode;
  }

  u64 number(Operand kind) {
    const SpelledNumber number = take(kind);
    for (const u8 byte : number.bytes) *out_.claim(1) = byte;
    return number.value;
  }

  void local() { write_number(out_, locals_.decode(take(kLocalCode).value, streams_[kLocalSteps])); }

  void bytes(size_t count) { out_.put(streams_[kWideConstants].take(count)); }

 private:
  SpelledNumber take(Operand kind) {
    const View lead = streams_[kOpcodes].take(1);
    return lead[0] < kMoved ? SpelledNumber{lead, lead[0]} : take_number(streams_[kind.stream]);
  }

  std::vector<ByteReader>& streams_;
  ByteWriter& out_;
  RecentLocals locals_;
};

/// Returns false, and leaves the streams as they were, if one of the functions cannot be read.
bool part_functions(View item, StreamSet& streams) {
  std::array<size_t, kStreamCount> sizes{};
  std::ranges::transform(streams, sizes.begin(), [](const Bytes& stream) { return stream.size(); });
  const bool is_read = survives([&] {
    for (ByteReader in(item); !in.at_end();) {
      Parter parter(in.take(take_unpadded_number(in)), streams);
      FunctionWalk(parter).run();
    }
  });
  for (size_t i = 0; i < streams.size() && !is_read; ++i) streams[i].resize(sizes[i]);
  return is_read;
}

Parts apply(View data, Items items, const Environment& /*environment*/) {
  StreamSet streams;
  streams[kOpcodes].reserve(data.size());
  std::vector<Item> parted;
  for (const Item& item : items) {
    if (part_functions(item.in(data), streams)) parted.push_back(item);
  }
  Parts parts = place_items(data, parted, {});
  for (size_t i = kFirstItemStream; i < kStreamCount; ++i) parts.add(std::move(streams[i]), {Kind::kCells});
  return parts;
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  // A function's size comes before it, and is known only after it.
  Bytes scratch;
  for (const MutableView place : read_places(streams, out)) {
    scratch.reset(place.size());
    for (ByteWriter item(place); item.room() != 0;) {
      ByteWriter function(scratch);
      Joiner joiner(in, function);
      FunctionWalk(joiner).run();
      const View bytes = View(scratch).first(scratch.size() - function.room());
      write_number(item, bytes.size());
      item.put(bytes);
    }
  }
  out.claim(out.room());
}

constexpr ItemParser kParser{.description = "WebAssembly code",
                             .signatures = signatures,
                             .find = find_functions,
                             .apply = apply,
                             .undo = undo,
                             .undo_memory = size_times<2>,
                             .smallest_group = 16 * kKiB,
                             .check = ItemParser::Check::kByUndoing,
                             .holes = ItemParser::Holes::kNone,
                             .content = ItemParser::Content::kPlain};

}  // namespace
}  // namespace wasm

Split wasm_split() { return item_split<wasm::kParser>(); }

}  // namespace kbzip
