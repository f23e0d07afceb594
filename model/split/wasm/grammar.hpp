// Which operands follow each of WebAssembly's opcodes. The encoder and the decoder share this one walk.
//
// An opcode that is not listed counts as having none. If it has some after all, they are read as opcodes, which costs
// size and nothing else. That also serves the indexes of memories and tables, which are nearly always 0.
#pragma once

#include "model/split/items.hpp"

namespace kbzip::wasm {

enum Stream : u8 {
  kOpcodes = kFirstItemStream,
  kLabels,
  kFunctions,
  kOffsets,
  kConstants,
  kWideConstants,
  kLocalRanks,
  kLocalSteps,
  kStreamCount
};

/// How a number is stored. Small values tell much about the instructions around them, so they stay with the opcodes.
struct Operand {
  Stream stream;
  u8 stays_below;  ///< A number that starts with a smaller byte is that byte alone.
};

inline constexpr u8 kOneByteNumbers = 0x80;
/// Types, alignments, counts and the like.
inline constexpr Operand kDetail{kOpcodes, kOneByteNumbers};
inline constexpr Operand kLabel{kLabels, 2};
inline constexpr Operand kFunction{kFunctions, 0};
inline constexpr Operand kOffset{kOffsets, 1};
inline constexpr Operand kConstant{kConstants, kOneByteNumbers};
inline constexpr Operand kLocalCode{kLocalRanks, 5};

/// Among the opcodes, this stands for a number that is in its own stream.
inline constexpr u8 kMoved = 0x80;
/// The standard keeps this opcode free.
inline constexpr u8 kEndOfFunction = 0xFF;

constexpr bool is_within(u64 value, u64 first, u64 last) { return value >= first && value <= last; }

/// A Mover takes one part of a function from its source to its destination with each call:
///   opcode()       returns it, or kEndOfFunction
///   number(kind)   returns its value
///   local()        the index of a local variable
///   bytes(count)   a constant of a fixed width
template <class Mover>
class FunctionWalk {
 public:
  explicit FunctionWalk(Mover& mover) : mover_(mover) {}

  void run() {
    // Local variables are declared in groups, each a count and a type.
    for (u64 groups = mover_.number(kDetail); groups > 0; --groups) {
      mover_.number(kDetail);
      mover_.number(kDetail);
    }
    for (u8 opcode = mover_.opcode(); opcode != kEndOfFunction; opcode = mover_.opcode()) move_operands(opcode);
  }

 private:
  void move_operands(u8 opcode) {
    if (is_within(opcode, 0x20, 0x22)) return mover_.local();          // local.get, local.set, local.tee
    if (is_within(opcode, 0x28, 0x3E)) return move_memory_argument();  // Loads and stores.
    switch (opcode) {
      case 0x02:  // block
      case 0x03:  // loop
      case 0x04:  // if
      case 0x06:  // try
      case 0x11:  // call_indirect
      case 0x13:  // return_call_indirect
      case 0x23:  // global.get
      case 0x24:  // global.set
      case 0xFC:  // The prefix of bulk memory and table instructions.
        mover_.number(kDetail);
        return;
      case 0x0C:  // br
      case 0x0D:  // br_if
        mover_.number(kLabel);
        return;
      case 0x0E:  // br_table
        return move_branch_table();
      case 0x10:  // call
      case 0x12:  // return_call
      case 0xD2:  // ref.func
        mover_.number(kFunction);
        return;
      case 0x41:  // i32.const
      case 0x42:  // i64.const
        mover_.number(kConstant);
        return;
      case 0x43:  // f32.const
        return mover_.bytes(4);
      case 0x44:  // f64.const
        return mover_.bytes(8);
      case 0xFD:
        return move_vector_operands(mover_.number(kDetail));
      case 0xFE:
        return move_atomic_operands(mover_.number(kDetail));
      default:
        return;
    }
  }

  /// An alignment and an offset.
  void move_memory_argument() {
    mover_.number(kDetail);
    mover_.number(kOffset);
  }

  void move_branch_table() {
    for (u64 labels = mover_.number(kDetail); labels > 0; --labels) mover_.number(kLabel);
    mover_.number(kLabel);  // The default.
  }

  void move_vector_operands(u64 opcode) {
    const bool uses_memory = opcode <= 0x0B || is_within(opcode, 0x54, 0x5D);
    const bool names_a_lane = is_within(opcode, 0x15, 0x22) || is_within(opcode, 0x54, 0x5B);
    const bool is_constant_or_shuffle = is_within(opcode, 0x0C, 0x0D);
    if (uses_memory) move_memory_argument();
    if (names_a_lane) mover_.number(kDetail);
    if (is_constant_or_shuffle) mover_.bytes(16);
  }

  void move_atomic_operands(u64 opcode) {
    constexpr u64 kFence = 0x03;
    if (opcode != kFence) move_memory_argument();
  }

  Mover& mover_;
};

}  // namespace kbzip::wasm
