// The shapes of x86_shape.hpp from tables. No branch predictor can guess the form of the next instruction, so the usual
// ones take no branch.
#pragma once

#include <array>

#include "model/split/code/x86_shape.hpp"

namespace kbzip::code {

/// No instruction is taken for a longer one, and `quick_shape_of` reads no further.
inline constexpr size_t kLongestInstruction = 32;

namespace x86 {

enum PrefixFlag : u8 { kIsPrefix = 1, kNarrows = 2, kWidens = 4 };
inline constexpr u8 kEscapeOpcode = 0x0F;

inline constexpr auto kPrefixFlags = [] {
  std::array<u8, 256> flags{};
  for (size_t byte = 0; byte < flags.size(); ++byte) {
    if (kFirst[byte] == kPrefix) flags[byte] |= kIsPrefix;
    if (byte == kOperandSizePrefix) flags[byte] |= kNarrows;
    if (byte >= kFirstRexW && byte <= kLastRexW) flags[byte] |= kWidens;
  }
  return flags;
}();

/// What follows an opcode.
struct Operands {
  bool is_usual = true;  ///< Otherwise it takes `shape_of`.
  u8 modrm_mask = 0;     ///< All ones if it has a ModRM.
  u8 jump_size = 0;
  Target target = Target::kNone;
  std::array<u8, 4> immediate_sizes{};  ///< By the prefixes' flags for narrow and wide operands.
};

constexpr Operands operands_of(char form) {
  const auto sized = [](u8 size) { return std::array<u8, 4>{size, size, size, size}; };
  constexpr std::array<u8, 4> kOperandSizes{4, 2, 4, 4};
  constexpr std::array<u8, 4> kFullSizes{4, 2, 8, 8};
  if (form >= '0' && form <= '9') return {.immediate_sizes = sized(form - '0')};
  if (form == kOperandImmediate) return {.immediate_sizes = kOperandSizes};
  if (form == kFullImmediate) return {.immediate_sizes = kFullSizes};
  if (form == kModRm) return {.modrm_mask = UINT8_MAX};
  if (form == kModRmAndByte) return {.modrm_mask = UINT8_MAX, .immediate_sizes = sized(1)};
  if (form == kModRmAndOperand) return {.modrm_mask = UINT8_MAX, .immediate_sizes = kOperandSizes};
  if (form == kShortJump) return {.jump_size = 1, .target = Target::kShortJump};
  if (form == kLongJump) return {.jump_size = 4, .target = Target::kLongJump};
  if (form == kCall) return {.jump_size = 4, .target = Target::kCall};
  return {.is_usual = false};
}

/// Of the first opcode map, and then of the second.
inline constexpr auto kOperands = [] {
  std::array<Operands, kFirst.size() + kSecond.size()> operands{};
  for (size_t opcode = 0; opcode < kFirst.size(); ++opcode) {
    operands[opcode] = operands_of(kFirst[opcode]);
    operands[kFirst.size() + opcode] = operands_of(kSecond[opcode]);
  }
  return operands;
}();

/// What a ModRM stands for.
struct Addressing {
  u8 head;  ///< Itself and any SIB.
  u8 displacement;
  u8 displacement_without_base;  ///< What a SIB without a base adds.
  Target target;
};

inline constexpr auto kAddressings = [] {
  std::array<Addressing, 256> addressings{};
  for (size_t modrm = 0; modrm < addressings.size(); ++modrm) {
    const size_t mod = modrm / 64;
    const bool has_sib = mod != kRegister && modrm % 8 == kRmHasSib;
    const bool is_relative = mod == kNoDisplacement && modrm % 8 == kRmHasNoBase;
    Addressing& addressing = addressings[modrm];
    addressing.head = has_sib ? 2 : 1;
    if (mod == kByteDisplacement) addressing.displacement = 1;
    if (mod == kLongDisplacement || is_relative) addressing.displacement = 4;
    if (mod == kNoDisplacement && has_sib) addressing.displacement_without_base = 4;
    if (is_relative) addressing.target = Target::kData;
  }
  return addressings;
}();

}  // namespace x86

/// There must be kLongestInstruction bytes to read.
[[gnu::always_inline]] inline Shape quick_shape_of(const u8* code) {
  using namespace x86;
  const u32 first_flags = kPrefixFlags[code[0]];
  const u32 second_flags = kPrefixFlags[code[1]] & (0 - (first_flags & kIsPrefix));
  const size_t prefixes = (first_flags & kIsPrefix) + (second_flags & kIsPrefix);
  // Only the last prefix can widen.
  const u32 flags = second_flags | (first_flags & ~(kWidens * (second_flags & kIsPrefix)));

  u64 rest = load<u64>(code) >> 8 * prefixes;
  const size_t escapes = static_cast<u8>(rest) == kEscapeOpcode ? 1 : 0;
  rest >>= 8 * escapes;
  const Operands& operands = kOperands[kFirst.size() * escapes + static_cast<u8>(rest)];
  if (!operands.is_usual) [[unlikely]] {
    return shape_of(code);
  }
  const Addressing& addressing = kAddressings[static_cast<u8>(rest >> 8U)];
  const size_t lacks_base = (rest >> 16U) % 8 == kRmHasNoBase ? 1 : 0;
  const size_t displacement = addressing.displacement + lacks_base * addressing.displacement_without_base;
  const u8 mask = operands.modrm_mask;
  return {
      .head = prefixes + escapes + 1 + (addressing.head & mask),
      .displacement = operands.jump_size + (displacement & mask),
      .immediate = operands.immediate_sizes[flags / kNarrows],
      .target = static_cast<Target>(static_cast<u8>(operands.target) | (static_cast<u8>(addressing.target) & mask))};
}

}  // namespace kbzip::code
