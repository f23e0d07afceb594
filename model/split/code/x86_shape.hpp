// How long the parts of an x86-64 instruction are. docs/format/code.md specifies this, so it must never change.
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

/// Looks at the head alone, and takes bytes past the end of `code` for zeros.
[[gnu::always_inline]] inline Shape shape_of(View code) {
  // For each opcode: p is a prefix, a digit the size of an immediate, z one of 2 or 4 bytes, and v one of up to 8.
  // m, n and o have a ModRM, and then no immediate, one of a byte, or a z. t and u are n and o only for TEST.
  // j, k and c are short jumps, long jumps and calls. x leads to another table, and V and W are VEX and EVEX.
  constexpr std::string_view kFirst =
      "mmmm1z00mmmm1z0xmmmm1z00mmmm1z00mmmm1zp0mmmm1zp0mmmm1zp0mmmm1zp0"
      "pppppppppppppppp000000000000000000Wmppppzo1n0000jjjjjjjjjjjjjjjj"
      "nonnmmmmmmmmmmmm0000000000000000888800001z00000011111111vvvvvvvv"
      "nn20VVno30200100mmmm1100mmmmmmmmjjjj1111ck0j0000p0pp00tu000000mm";
  constexpr std::string_view kSecond =
      "mmmm000000000m0nmmmmmmmmmmmmmmmmmmmm0000mmmmmmmm00000000x0x00000"
      "mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmnnnnmmm0mm00mmmm"
      "kkkkkkkkkkkkkkkkmmmmmmmmmmmmmmmm000mnm00000mnmmmmmmmmmmmmmnmmmmm"
      "mmnmnnnm00000000mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm";
  static_assert(kFirst.size() == 256 && kSecond.size() == 256);
  constexpr size_t kMostPrefixes = 7;

  Shape shape;
  const auto next = [&] {
    ++shape.head;
    return shape.head <= code.size() ? code[shape.head - 1] : u8{0};
  };
  bool is_narrow = false;
  bool is_wide = false;
  u8 opcode = next();
  for (; kFirst[opcode] == 'p' && shape.head <= kMostPrefixes; opcode = next()) {
    is_narrow = is_narrow || opcode == 0x66;
    is_wide = opcode / 8 == 0x48 / 8;
  }
  char form = kFirst[opcode];
  if (form == 'x') {
    opcode = next();
    form = kSecond[opcode];
    if (form == 'x') {
      next();
      form = opcode == 0x3A ? 'n' : 'm';
    }
  } else if (form == 'V' || form == 'W') {
    const u8 first = next();
    const unsigned table = opcode == 0xC5 ? 1 : first % 8;
    shape.head += opcode == 0xC5 ? 0 : opcode == 0xC4 ? 1 : 2;
    opcode = next();
    form = table == 3 || (table == 1 && kSecond[opcode] == 'n') ? 'n' : table == 1 && opcode == 0x77 ? '0' : 'm';
  }

  const size_t usual = is_narrow && !is_wide ? 2 : 4;
  if (is_digit(form)) {
    shape.immediate = form - '0';
  } else if (form == 'j' || form == 'k' || form == 'c') {
    shape.displacement = form == 'j' ? 1 : 4;
    shape.target = form == 'j' ? Target::kShortJump : form == 'k' ? Target::kLongJump : Target::kCall;
  } else if (form == 'z' || form == 'v') {
    shape.immediate = form == 'v' && is_wide ? 8 : usual;
  } else if (form != 'p') {
    const u8 modrm = next();
    const unsigned mode = modrm / 64;
    const unsigned base = mode != 3 && modrm % 8 == 4 ? next() % 8 : modrm % 8;
    shape.displacement = mode == 1 ? 1 : mode == 2 || (mode == 0 && base == 5) ? 4 : 0;
    if (mode == 0 && modrm % 8 == 5) shape.target = Target::kData;
    const bool is_test = modrm / 8 % 8 < 2;
    shape.immediate = form == 'n' || (form == 't' && is_test) ? 1 : form == 'o' || (form == 'u' && is_test) ? usual : 0;
  }
  return shape;
}

}  // namespace kbzip::code
