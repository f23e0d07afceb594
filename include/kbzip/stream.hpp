// Compression of bytes as they come.
//
// Both classes work on threads of their own between calls, in bounded memory. The sink and the options' callbacks are
// used only within calls, on the calling thread. An error may show in a later call than the one that caused it, and
// every call after that throws too. Destroying an unfinished object abandons its work.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kbzip/io.hpp"
#include "kbzip/options.hpp"

#pragma GCC visibility push(default)

namespace kbzip {

class Relay;

class Compressor {
 public:
  /// The caller keeps `out` alive.
  explicit Compressor(Sink& out, const Options& options = {});
  ~Compressor();
  Compressor(Compressor&&) noexcept;
  Compressor& operator=(Compressor&&) noexcept;

  /// Without flushes, the output is that of `compress`, however the input is cut.
  void write(std::span<const std::uint8_t> bytes);

  /// Writes enough for a reader to restore all input so far. It ends a window, a stream or a member, which costs size.
  void flush();

  Result finish();

 private:
  Sink* out_;
  std::unique_ptr<Relay> relay_;
};

/// Reads any number of archives of any formats, as `decompress` does.
class Decompressor {
 public:
  explicit Decompressor(Sink& out, const Options& options = {});
  ~Decompressor();
  Decompressor(Decompressor&&) noexcept;
  Decompressor& operator=(Decompressor&&) noexcept;

  void write(std::span<const std::uint8_t> bytes);

  /// Writes all whole windows and blocks of the input so far.
  void flush();

  /// Throws if the input stops within an archive.
  Result finish();

 private:
  Sink* out_;
  std::unique_ptr<Relay> relay_;
};

}  // namespace kbzip
#pragma GCC visibility pop
