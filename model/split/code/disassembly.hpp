// Parts x86-64 code into heads, displacements and immediates, and puts it together again.
#pragma once

#include <array>

#include "base/byte_io.hpp"
#include "model/split/code/x86_shape.hpp"

namespace kbzip::code {

/// A displacement that is a distance. It is in none of the streams, so its place holds anything at first.
struct Reference {
  u32 place;        ///< In the data.
  u32 instruction;  ///< The number of the next one.
  u32 end;          ///< The address that it counts from.
  Target target;
};

/// Of one file.
struct Disassembly {
  Array<u32> addresses;  ///< Of each instruction.
  Array<Reference> short_jumps;
  Array<Reference> calls_and_long_jumps;
  Array<Reference> to_data;

  [[nodiscard]] size_t reference_count() const {
    return short_jumps.size() + calls_and_long_jumps.size() + to_data.size();
  }
  /// With the lists of targets that follow from it, and with room to grow.
  [[nodiscard]] size_t memory() const {
    return addresses.size() * sizeof(u32) * 3 / 2 + reference_count() * 2 * sizeof(Reference);
  }
};

/// Block sorting predicts single bytes best from the instructions around them, so those go with the heads. Longer
/// numbers have their largest part first, where it is the context of the others.
template <class Stream>
struct CodeStreams {
  Stream& heads;
  Stream& displacements;
  Stream& immediates;
};

/// Where a stretch of code starts.
struct CodePlace {
  size_t in_data;
  u32 address;
};

/// Takes some whole instructions, or the part of one that ends the code. Returns how many bytes that was.
size_t take_some_apart(View code, CodePlace place, CodeStreams<Bytes> out, Disassembly& disassembly);

/// The inverse.
size_t put_some_together(CodeStreams<ByteReader> in, CodePlace place, MutableView code, Disassembly& disassembly);

}  // namespace kbzip::code
