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

/// Notes the instructions of a batch.
class Notes {
 public:
  Notes(CodePlace place, Disassembly& disassembly)
      : place_(place), disassembly_(disassembly), count_(disassembly.addresses.size()) {
    disassembly.addresses.reserve(count_ + kBatchSize);
    addresses_ = disassembly.addresses.data();
  }

  [[gnu::always_inline]] void add(size_t offset, const Shape& shape, Reference*& next_reference) {
    const u32 address = place_.address + offset;
    addresses_[count_] = address;
    ++count_;
    *next_reference = {static_cast<u32>(place_.in_data + offset + shape.head), static_cast<u32>(count_),
                       static_cast<u32>(address + shape.size()), shape.target};
    next_reference += shape.target != Target::kNone ? 1 : 0;
  }

  [[gnu::always_inline]] void finish(std::span<const Reference> references) {
    disassembly_.addresses.resize(count_);
    // In the order of Target.
    const std::array<Array<Reference>*, 5> lists{nullptr, &disassembly_.short_jumps, &disassembly_.calls_and_long_jumps,
                                                 &disassembly_.calls_and_long_jumps, &disassembly_.to_data};
    for (const Reference& reference : references) lists[static_cast<u8>(reference.target)]->push_back(reference);
  }

 private:
  CodePlace place_;
  Disassembly& disassembly_;
  size_t count_;
  u32* addresses_;
};

/// An instruction with a reference has at least two bytes, and each other one writes the next place too.
using References = std::array<Reference, kBatchSize / 2 + 1>;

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
  Notes notes(place, disassembly);
  References references;
  Reference* next_reference = references.data();
  const size_t stop = std::min(code.size(), kBatchSize);
  size_t done = 0;
  while (done < stop) {
    const u8* const instruction = &in[done];
    const Shape shape = quick_shape_of(instruction);
    if (done + shape.size() > code.size()) {
      heads = std::copy_n(instruction, code.size() - done, heads);
      done = code.size();
      break;
    }
    std::memcpy(heads, instruction, kLongestHead);
    heads += shape.head;
    put_number(instruction + shape.head, kept_displacement(shape), displacements);
    put_number(instruction + shape.head + shape.displacement, shape.immediate, immediates);
    notes.add(done, shape, next_reference);
    done += shape.size();
  }
  notes.finish({references.data(), next_reference});
  out.heads.resize(heads - out.heads.data());
  out.displacements.resize(displacements - out.displacements.data());
  out.immediates.resize(immediates - out.immediates.data());
  return done;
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
  Notes notes(place, disassembly);
  References references;
  Reference* next_reference = references.data();
  const size_t stop = std::min(code.size(), kBatchSize);
  size_t done = 0;
  while (done < stop) {
    u8* const instruction = &out[done];
    const Shape shape = quick_shape_of(heads);
    if (done + shape.size() > code.size()) {
      std::copy_n(heads, code.size() - done, instruction);
      heads += code.size() - done;
      done = code.size();
      break;
    }
    std::memcpy(instruction, heads, kLongestHead);
    heads += shape.head;
    take_number(instruction + shape.head, kept_displacement(shape), displacements);
    take_number(instruction + shape.head + shape.displacement, shape.immediate, immediates);
    notes.add(done, shape, next_reference);
    done += shape.size();
  }
  notes.finish({references.data(), next_reference});
  in.heads.take(heads - all_heads.data());
  in.displacements.take(displacements - all_displacements.data());
  in.immediates.take(immediates - all_immediates.data());
  std::copy_n(out.data(), done, code.data());
  return done;
}

}  // namespace kbzip::code
