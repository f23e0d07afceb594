#pragma once

#include <array>
#include <string_view>
#include "base/bytes.hpp"

namespace kbzip::cm {

/// Follows x86 instructions closely enough to tell which part of one the next byte is. After a mistake it finds its
/// way back within a few instructions, as a disassembler does.
class X86Parser {
 public:
  enum Part : u8 { kOpcode, kSecondOpcode, kMode, kIndex, kOperand };

  void pass(u8 byte) {
    if (part == kOpcode) return pass_opcode(byte);
    if (part == kSecondOpcode) return pass_second_opcode(byte);
    if (part == kOperand) return expect_operand(left - 1);
    // A base of 5 stands for a displacement of four bytes alone.
    const u32 base = byte % 8;
    if (part == kMode) {
      mode = byte;
      if (opcode >= 0xF6 && opcode <= 0xF7 && byte / 8 % 8 == 0) left = opcode == 0xF6 ? 1 : 4;
      left += byte / 64 == 1 ? 1 : byte / 64 == 2 ? 4 : 0;
      part = kIndex;
      if (byte / 64 != 3 && base == 4) return;
    }
    expect_operand(left + (mode / 64 == 0 && base == 5 ? 4 : 0));
  }

  Part part = kOpcode;
  u32 left = 0;  ///< Bytes of operands that are still to come.
  u32 prefix = 0;
  u32 opcode = 0;  ///< From 256 for those after 0x0F.
  u32 mode = 0;
  std::array<u32, 3> earlier{};  ///< The opcode and the mode of the instructions before, from the latest.

 private:
  void expect_operand(u32 bytes) {
    left = bytes;
    part = kOperand;
    if (bytes != 0) return;
    earlier = {opcode << 8U | mode, earlier[0], earlier[1]};
    part = kOpcode;
    prefix = 0;
    opcode = 0;
    mode = 0;
  }

  void pass_opcode(u8 byte) {
    // For each opcode: p is a prefix, a digit the bytes of its operand, and m, n and o a mode and then 0, 1 and 4
    // bytes.
    constexpr std::string_view kForms =
        "mmmm1400mmmm1400mmmm1400mmmm1400mmmm14p0mmmm14p0mmmm14p0mmmm14p0"
        "pppppppppppppppp000000000000000000mmpppp4o1n00001111111111111111"
        "nonnmmmmmmmmmmmm000000000000000044440000140000001111111144444444"
        "nn20mmno30200100mmmm1100mmmmmmmm1111111144010000p0pp00mm000000mm";
    static_assert(kForms.size() == 256);
    const char form = kForms[byte];
    if (form == 'p') {
      prefix = byte;
      return;
    }
    opcode = byte;
    if (byte == 0x0F) {
      part = kSecondOpcode;
    } else if (form >= 'm') {
      part = kMode;
      left = form == 'm' ? 0 : form == 'n' ? 1 : prefix == 0x66 ? 2 : 4;
    } else {
      expect_operand(byte / 8 == 0xB8 / 8 && prefix / 8 == 0x48 / 8 ? 8 : form - '0');
    }
  }

  void pass_second_opcode(u8 byte) {
    opcode = 256 + byte;
    if (byte / 16 == 8) return expect_operand(4);
    if (byte == 0x05 || byte == 0x0B || byte == 0xA2 || byte / 8 == 0xC8 / 8) return expect_operand(0);
    part = kMode;
    left = byte / 4 == 0x70 / 4 || byte == 0xBA || byte == 0xC2 || (byte >= 0xC4 && byte <= 0xC6) ? 1 : 0;
  }
};

}  // namespace kbzip::cm
