// How long the parts of an x86-64 instruction are. docs/format/instructions.md specifies this, so it must never change.
// It need not be right about every instruction: after a mistake, it finds its way back within a few.
#pragma once

#include "base/bytes.hpp"

namespace kbzip::code {

/// What a displacement or an operand is a distance to.
enum class Target : u8 { kNone, kShortJump, kLongJump, kCall, kData };

struct Shape {
  size_t head = 0;  ///< Prefixes, opcode, ModRM and SIB.
  size_t displacement = 0;
  size_t immediate = 0;
  Target target = Target::kNone;  ///< Of the displacement, which counts from the instruction's end.

  [[nodiscard]] size_t size() const { return head + displacement + immediate; }
};

namespace x86 {

/// What follows an opcode, as the two tables spell it. A digit there is the size of an immediate.
enum Form : char {
  kNothing = '0',
  kPrefix = 'p',
  kEscape = 'x',  ///< Leads to another table.
  kVex = 'V',
  kEvex = 'W',
  kOperandImmediate = 'z',  ///< Of 2 or 4 bytes.
  kFullImmediate = 'v',     ///< Of up to 8.
  kModRm = 'm',
  kModRmAndByte = 'n',
  kModRmAndOperand = 'o',
  kModRmAndByteIfTest = 't',
  kModRmAndOperandIfTest = 'u',
  kShortJump = 'j',
  kLongJump = 'k',
  kCall = 'c',
};

inline constexpr std::string_view kFirst =
    "mmmm1z00mmmm1z0xmmmm1z00mmmm1z00mmmm1zp0mmmm1zp0mmmm1zp0mmmm1zp0"
    "pppppppppppppppp000000000000000000Wmppppzo1n0000jjjjjjjjjjjjjjjj"
    "nonnmmmmmmmmmmmm0000000000000000888800001z00000011111111vvvvvvvv"
    "nn20VVno30200100mmmm1100mmmmmmmmjjjj1111ck0j0000p0pp00tu000000mm";
inline constexpr std::string_view kSecond =
    "mmmm000000000m0nmmmmmmmmmmmmmmmmmmmm0000mmmmmmmm00000000x0x00000"
    "mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmnnnnmmm0mm00mmmm"
    "kkkkkkkkkkkkkkkkmmmmmmmmmmmmmmmm000mnm00000mnmmmmmmmmmmmmmnmmmmm"
    "mmnmnnnm00000000mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm";
static_assert(kFirst.size() == 256 && kSecond.size() == 256);

inline constexpr size_t kMostPrefixes = 7;
inline constexpr u8 kOperandSizePrefix = 0x66;
inline constexpr u8 kFirstRexW = 0x48;
inline constexpr u8 kLastRexW = 0x4F;
inline constexpr u8 kEscapeWithImmediate = 0x3A;
inline constexpr u8 kVexOfTwoBytes = 0xC5;
inline constexpr u8 kVexOfThreeBytes = 0xC4;
inline constexpr u8 kVzeroupper = 0x77;

enum OpcodeMap : u8 { kMap0F = 1, kMap0F3A = 3 };
enum Mod : u8 { kNoDisplacement, kByteDisplacement, kLongDisplacement, kRegister };
inline constexpr unsigned kRmHasSib = 4;
inline constexpr unsigned kRmHasNoBase = 5;  ///< Without a SIB, the displacement then counts from the next instruction.
inline constexpr unsigned kLastRegOfTest = 1;

inline char form_after_vex(unsigned map, u8 opcode) {
  if (map == kMap0F3A || (map == kMap0F && kSecond[opcode] == kModRmAndByte)) return kModRmAndByte;
  return map == kMap0F && opcode == kVzeroupper ? kNothing : kModRm;
}

}  // namespace x86

/// Reads the head alone. The caller pads the end of the code with zeros.
///
/// It passes the prefixes, follows the opcode through its tables to a form, and reads the ModRM if that has one.
[[gnu::always_inline]] inline Shape shape_of(const u8* code) {
  using namespace x86;
  Shape shape;
  const auto next = [&] { return code[shape.head++]; };
  bool is_narrow = false;
  bool is_wide = false;
  u8 opcode = next();
  for (; kFirst[opcode] == kPrefix && shape.head <= kMostPrefixes; opcode = next()) {
    is_narrow = is_narrow || opcode == kOperandSizePrefix;
    is_wide = opcode >= kFirstRexW && opcode <= kLastRexW;
  }
  char form = kFirst[opcode];
  if (form == kEscape) {
    opcode = next();
    form = kSecond[opcode];
    if (form == kEscape) {
      next();
      form = opcode == kEscapeWithImmediate ? kModRmAndByte : kModRm;
    }
  } else if (form == kVex || form == kEvex) {
    const unsigned stated_map = next() % 8;
    const unsigned map = opcode == kVexOfTwoBytes ? unsigned{kMap0F} : stated_map;
    shape.head += opcode == kVexOfTwoBytes ? 0 : opcode == kVexOfThreeBytes ? 1 : 2;
    form = form_after_vex(map, next());
  }

  const size_t operand_size = is_narrow && !is_wide ? 2 : 4;
  if (is_digit(form)) {
    shape.immediate = form - '0';
  } else if (form == kShortJump || form == kLongJump || form == kCall) {
    shape.displacement = form == kShortJump ? 1 : 4;
    shape.target = form == kShortJump ? Target::kShortJump : form == kLongJump ? Target::kLongJump : Target::kCall;
  } else if (form == kOperandImmediate || form == kFullImmediate) {
    shape.immediate = form == kFullImmediate && is_wide ? 8 : operand_size;
  } else if (form != kPrefix) {
    const u8 modrm = next();
    const unsigned mod = modrm / 64;
    const unsigned rm = modrm % 8;
    const bool is_test = modrm / 8 % 8 <= kLastRegOfTest;
    const unsigned base = mod != kRegister && rm == kRmHasSib ? next() % 8 : rm;
    if (mod == kByteDisplacement) shape.displacement = 1;
    if (mod == kLongDisplacement || (mod == kNoDisplacement && base == kRmHasNoBase)) shape.displacement = 4;
    if (mod == kNoDisplacement && rm == kRmHasNoBase) shape.target = Target::kData;
    if (form == kModRmAndByte || (form == kModRmAndByteIfTest && is_test)) shape.immediate = 1;
    if (form == kModRmAndOperand || (form == kModRmAndOperandIfTest && is_test)) shape.immediate = operand_size;
  }
  return shape;
}

}  // namespace kbzip::code
