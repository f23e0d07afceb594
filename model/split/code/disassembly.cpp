// Both directions work on padded copies of a batch. So each field moves as a whole word, whatever its size, and the
// loops need no branch but their own.
#include "model/split/code/disassembly.hpp"

#include "model/split/code/quick_shape.hpp"

namespace kbzip::code {
namespace {

constexpr size_t kBatchSize = 2 * kKiB;
constexpr size_t kLongestHead = 16;

/// The last instruction may start at the batch's end, and its last field is moved as a word.
using Padded = std::array<u8, kBatchSize + kLongestInstruction + sizeof(u64)>;

Padded padded_start_of(View bytes) {
  Padded padded;
  std::fill(std::ranges::copy(slice(bytes, 0, padded.size()), padded.begin()).out, padded.end(), 0);
  return padded;
}

/// The lowest `size` bytes in the other order. Any above those are lost, and with a size of 0 the result is anything.
u64 reverse_low_bytes(u64 word, size_t size) { return __builtin_bswap64(word) >> (0 - 8 * size) % 64; }

/// How many of a number's bytes go with the heads.
size_t among_heads(size_t size) { return size == 1 ? 1 : 0; }

size_t kept_displacement(const Shape& shape) {
  // Compilers turn a comparison into a branch here. This has ones in its low bits only for Target::kNone.
  const size_t if_no_target = (static_cast<size_t>(shape.target) - 1) >> 8U;
  return shape.displacement & if_no_target;
}

/// Files each in its list.
void add_references(std::span<const Reference> references, Disassembly& disassembly) {
  // In the order of Target.
  const std::array<Array<Reference>*, 5> lists{nullptr, &disassembly.short_jumps, &disassembly.calls_and_long_jumps,
                                               &disassembly.calls_and_long_jumps, &disassembly.to_data};
  for (const Reference& reference : references) lists[static_cast<u8>(reference.target)]->push_back(reference);
}

/// Notes the whole instructions that start in the first batch of `size` bytes of code, and returns where they end.
/// `head_at(offset)` points to one's head, and `move(offset, shape)` moves its fields.
template <class HeadAt, class Move>
[[gnu::always_inline]] inline size_t walk_batch(size_t size, CodePlace place, Disassembly& disassembly, HeadAt head_at,
                                                Move move) {
  size_t count = disassembly.addresses.size();
  disassembly.addresses.reserve(count + kBatchSize);
  u32* const addresses = disassembly.addresses.data();
  // An instruction with a reference has at least two bytes, and each other one writes the next place too.
  std::array<Reference, kBatchSize / 2 + 1> references;
  Reference* next_reference = references.data();
  size_t done = 0;
  while (done < std::min(size, kBatchSize)) {
    const Shape shape = quick_shape_of(head_at(done));
    if (done + shape.size() > size) break;
    move(done, shape);
    const u32 address = place.address + done;
    addresses[count] = address;
    ++count;
    *next_reference = {static_cast<u32>(place.in_data + done + shape.head), static_cast<u32>(count),
                       static_cast<u32>(address + shape.size()), shape.target};
    next_reference += shape.target != Target::kNone ? 1 : 0;
    done += shape.size();
  }
  disassembly.addresses.resize(count);
  add_references({references.data(), next_reference}, disassembly);
  return done;
}

/// Of the instruction that the code's end has cut, if the walk has met one. It goes with the heads as it is.
size_t cut_size(size_t size, size_t walked) { return walked < std::min(size, kBatchSize) ? size - walked : 0; }

u8* room_in(Bytes& stream) {
  stream.reserve(stream.size() + sizeof(Padded));
  return stream.end();
}

}  // namespace

size_t take_some_apart(View code, CodePlace place, CodeStreams<Bytes> out, Disassembly& disassembly) {
  const Padded in = padded_start_of(code);
  u8* heads = room_in(out.heads);
  u8* displacements = room_in(out.displacements);
  u8* immediates = room_in(out.immediates);
  const auto put_number = [&](const u8* bytes, size_t size, u8*& own_stream) {
    *heads = *bytes;
    heads += among_heads(size);
    store(own_stream, reverse_low_bytes(load<u64>(bytes), size));
    own_stream += size - among_heads(size);
  };
  const auto take_apart = [&](size_t offset, const Shape& shape) {
    const u8* const instruction = &in[offset];
    std::memcpy(heads, instruction, kLongestHead);
    heads += shape.head;
    put_number(instruction + shape.head, kept_displacement(shape), displacements);
    put_number(instruction + shape.head + shape.displacement, shape.immediate, immediates);
  };
  const auto head_at = [&](size_t offset) { return &in[offset]; };
  const size_t walked = walk_batch(code.size(), place, disassembly, head_at, take_apart);
  const size_t cut = cut_size(code.size(), walked);
  heads = std::copy_n(&in[walked], cut, heads);
  out.heads.resize(heads - out.heads.data());
  out.displacements.resize(displacements - out.displacements.data());
  out.immediates.resize(immediates - out.immediates.data());
  return walked + cut;
}

size_t put_some_together(CodeStreams<ByteReader> in, CodePlace place, MutableView code, Disassembly& disassembly) {
  const Padded all_heads = padded_start_of(in.heads.rest());
  const Padded all_displacements = padded_start_of(in.displacements.rest());
  const Padded all_immediates = padded_start_of(in.immediates.rest());
  const u8* heads = all_heads.data();
  const u8* displacements = all_displacements.data();
  const u8* immediates = all_immediates.data();
  const auto take_number = [&](u8* bytes, size_t size, const u8*& own_stream) {
    const u64 if_among_heads = 0 - among_heads(size);
    const u64 own = reverse_low_bytes(load<u64>(own_stream), size);
    store<u64>(bytes, (*heads & if_among_heads) | (own & ~if_among_heads));
    heads += among_heads(size);
    own_stream += size - among_heads(size);
  };
  Padded out;
  const auto put_together = [&](size_t offset, const Shape& shape) {
    u8* const instruction = &out[offset];
    std::memcpy(instruction, heads, kLongestHead);
    heads += shape.head;
    take_number(instruction + shape.head, kept_displacement(shape), displacements);
    take_number(instruction + shape.head + shape.displacement, shape.immediate, immediates);
  };
  const auto head_at = [&](size_t /*offset*/) { return heads; };
  const size_t walked = walk_batch(code.size(), place, disassembly, head_at, put_together);
  const size_t cut = cut_size(code.size(), walked);
  std::copy_n(heads, cut, &out[walked]);
  heads += cut;
  in.heads.take(heads - all_heads.data());
  in.displacements.take(displacements - all_displacements.data());
  in.immediates.take(immediates - all_immediates.data());
  std::copy_n(out.data(), walked + cut, code.data());
  return walked + cut;
}

}  // namespace kbzip::code
