// Machine code names a function by its distance, which differs in every call. As positions, the calls to one function
// are alike. The parameter is the method.
#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>
#include "base/arm64_filter.hpp"
#include "model/split/code/executables.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

enum Method : u8 { kX86InPlace, kX86Apart, kArm64 };

/// With kX86Apart, the operands leave the code for a stream for their kind.
enum Stream : u8 { kCode, kCalls, kData, kStreamCount };

constexpr u8 kCall = 0xE8;
constexpr size_t kOperand = 4;

/// The opcodes of the commonest instructions that address memory, and the second bytes of a few for vectors.
constexpr std::array<bool, 256> kAddressesMemory = [] {
  std::array<bool, 256> table{};
  for (const u8 opcode : {0x10, 0x11, 0x28, 0x39, 0x3B, 0x6F, 0x80, 0x83, 0x89, 0x8B, 0x8D, 0xC6, 0xC7, 0xFF})
    table[opcode] = true;
  return table;
}();

/// The stream for the operand that follows these two bytes of code, or kCode if none does.
Stream operand_after(u8 before, u8 byte) {
  constexpr u8 kModeAndBase = 0xC7;
  constexpr u8 kRelativeToHere = 0x05;
  if (byte == kCall) return kCalls;
  return (byte & kModeAndBase) == kRelativeToHere && kAddressesMemory[before] ? kData : kCode;
}

/// Adds `step` to an operand within 16 MiB of 0, and wraps round in that range. Others are more likely no distances.
u32 shift(u32 operand, u32 step) {
  constexpr u32 kHalf = 1U << 24U;
  return operand + kHalf < 2 * kHalf ? (operand + kHalf + step) % (2 * kHalf) - kHalf : operand;
}

Parts apply_x86(View data, Method method) {
  Parts parts{
      Bytes(1, method), std::vector<Bytes>(kStreamCount), {{Kind::kCode, {.element = 1}}, {Kind::kMap}, {Kind::kMap}}};
  if (method == kX86Apart) parts.types[kCode].kind = Kind::kPlane;
  u8* const start = parts.streams[kCode].reset(data.size());
  u8* code = start;
  u8 before = 0;
  for (size_t at = 0; at < data.size();) {
    const u8 byte = data[at++];
    *code++ = byte;
    const Stream stream = operand_after(std::exchange(before, byte), byte);
    if (stream == kCode || at + kOperand > data.size()) continue;
    // The largest part first, where it is the context of the others.
    const u32 position = __builtin_bswap32(shift(load<u32>(&data[at]), at));
    method == kX86Apart ? put_fixed(parts.streams[stream], position)
                        : store(std::exchange(code, code + kOperand), position);
    at += kOperand;
  }
  parts.streams[kCode].resize(code - start);
  return parts;
}

Parts apply_arm64(View data) {
  Parts parts{
      Bytes(1, kArm64), std::vector<Bytes>(kStreamCount), {{Kind::kCode, {.element = 4}}, {Kind::kMap}, {Kind::kMap}}};
  parts.streams[kCode] = Bytes(data);
  filter_arm64(parts.streams[kCode], Targets::kAbsolute);
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  if (sample.type.kind == Kind::kCode && sample.type.shape.element == 4) return {apply_arm64};
  // A context model reads the operands best where they stand.
  const Method method = sample.environment.strength == Strength::kStrongest ? kX86InPlace : kX86Apart;
  return {[method](View data) { return apply_x86(data, method); }};
}

void undo_x86(Streams streams, bool is_apart, ByteWriter& out) {
  std::vector<ByteReader> in = readers_of(streams);
  ByteReader& code = in[kCode];
  for (u8 before = 0; out.room() > 0;) {
    // Up to the next operand.
    const View rest = slice(code.rest(), 0, out.room());
    size_t length = 0;
    Stream stream = kCode;
    while (stream == kCode && length < rest.size()) {
      stream = operand_after(before, rest[length]);
      before = rest[length++];
    }
    require(length != 0, "code ends early");
    out.copy(code, length);
    if (stream == kCode || out.room() < kOperand) continue;
    const u32 operand = shift(__builtin_bswap32(in[is_apart ? stream : kCode].fixed<u32>()), 0 - out.written());
    store(out.claim(kOperand), operand);
  }
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  const u64 method = ByteReader(parameters).varint(kArm64);
  if (method != kArm64) return undo_x86(streams, method == kX86Apart, out);
  require(streams[kCode].size() == out.room(), "a rewritten stream has the wrong size");
  const MutableView code(out.claim(out.room()), streams[kCode].size());
  std::ranges::copy(streams[kCode], code.begin());
  filter_arm64(code, Targets::kRelative);
}

}  // namespace

Split branches_split() {
  return {.takes = {Kind::kCode},
          .propose = propose,
          .undo = undo,
          .explain =
              [](View parameters) {
                return std::string(ByteReader(parameters).byte() == kArm64 ? "ARM64 code" : "x86 code");
              },
          .detector = {.signatures = code::executable_signatures(), .find = code::find_other_code}};
}

}  // namespace kbzip
