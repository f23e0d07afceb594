// Bits that are packed into bytes from the lowest up, as deflate packs them.
#pragma once

#include <cstring>
#include "base/bytes.hpp"

namespace kbzip {

/// Reads zeros past the end, which `overran` then tells.
class LowBitReader {
 public:
  explicit LowBitReader(View bytes, u64 position = 0) : bytes_(bytes), position_(position) {}

  /// At least 56 bits.
  [[nodiscard]] u64 peek() const {
    const size_t at = position_ / 8;
    u64 word = 0;
    if (at + sizeof word <= bytes_.size()) [[likely]] {
      word = load<u64>(&bytes_[at]);
    } else if (at < bytes_.size()) {
      std::memcpy(&word, &bytes_[at], bytes_.size() - at);
    }
    return word >> position_ % 8;
  }

  void skip(u64 count) { position_ += count; }

  u32 take(unsigned count) {
    const u64 bits = peek() & ((u64{1} << count) - 1);
    position_ += count;
    return bits;
  }

  [[nodiscard]] u64 position() const { return position_; }
  [[nodiscard]] unsigned bits_to_byte() const { return (0 - position_) % 8; }
  [[nodiscard]] bool overran() const { return position_ > 8 * bytes_.size(); }
  [[nodiscard]] View bytes() const { return bytes_; }

 private:
  View bytes_;
  u64 position_;
};

class LowBitWriter {
 public:
  /// Writes into room that was made before. A local one stays in registers while bytes are stored.
  struct Cursor {
    u8* next;
    u64 pending;
    unsigned count;

    /// `bits` has no more than `size` bits, and that is at most 56.
    void put(u64 bits, unsigned size) {
      pending |= bits << count;
      count += size;
      store(next, pending);
      next += count / 8;
      pending >>= count / 8 * 8;
      count %= 8;
    }
  };

  /// For so many calls of `put`. Nothing else may be written until `end`.
  Cursor begin(size_t calls) {
    bytes_.reserve(bytes_.size() + calls * sizeof pending_);
    return {bytes_.end(), pending_, count_};
  }

  void end(Cursor cursor) {
    bytes_.resize(cursor.next - bytes_.data());
    pending_ = cursor.pending;
    count_ = cursor.count;
  }

  void put(u64 bits, unsigned size) {
    Cursor cursor = begin(1);
    cursor.put(bits, size);
    end(cursor);
  }

  void copy(LowBitReader& in, u64 count) {
    for (; count >= 32; count -= 32) put(in.take(32), 32);
    put(in.take(count), count);
  }

  /// The output is at a byte's boundary.
  void put_bytes(View bytes) { bytes_.append(bytes); }

  [[nodiscard]] unsigned bits_to_byte() const { return (8 - count_) % 8; }

  /// Fills the last byte with zeros.
  Bytes finish() {
    put(0, bits_to_byte());
    return std::move(bytes_);
  }

 private:
  Bytes bytes_;
  u64 pending_ = 0;
  unsigned count_ = 0;
};

}  // namespace kbzip
