// Cursors over bytes. Each checks its bounds and reports damage, so decoders need not.
#pragma once

#include "base/bytes.hpp"
#include "base/fail.hpp"

namespace kbzip {

inline void put_varint(Bytes& out, u64 value) {
  for (; value >= 0x80; value >>= 7U) out.push_back(static_cast<u8>(value | 0x80U));
  out.push_back(static_cast<u8>(value));
}

template <class T>
void put_fixed(Bytes& out, T value) {
  store(out.extend(sizeof value), value);
}

class ByteReader {
 public:
  ByteReader() = default;
  explicit ByteReader(View bytes) : next_(bytes.data()), end_(bytes.data() + bytes.size()) {}

  [[nodiscard]] View rest() const { return {next_, end_}; }
  [[nodiscard]] bool at_end() const { return next_ == end_; }

  View take(u64 count) {
    require(count <= static_cast<u64>(end_ - next_), "a field runs past the end of its data");
    next_ += count;
    return {next_ - count, count};
  }
  u8 byte() { return take(1)[0]; }
  template <class T>
  T fixed() {
    return load<T>(take(sizeof(T)).data());
  }
  u64 varint(u64 largest = UINT64_MAX) {
    u64 value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const u64 part = byte();
      require(shift < 63 || part <= 1, "a number is too long");
      value |= (part & 0x7FU) << shift;
      if (part < 0x80) break;
    }
    require(value <= largest, "a stored number is beyond its limit");
    return value;
  }
  void expect_end() const { require(at_end(), "data is left over"); }

 private:
  const u8* next_ = nullptr;
  const u8* end_ = nullptr;
};

/// Fills a buffer of known size from the front. Bytes past `written()` hold anything.
class ByteWriter {
 public:
  explicit ByteWriter(MutableView buffer)
      : begin_(buffer.data()), next_(buffer.data()), end_(buffer.data() + buffer.size()) {}

  [[nodiscard]] size_t written() const { return next_ - begin_; }
  [[nodiscard]] size_t room() const { return end_ - next_; }

  u8* claim(u64 count) {
    require(count <= room(), "more data than its stated size");
    next_ += count;
    return next_ - count;
  }
  void put(u8 byte) { *claim(1) = byte; }
  void put(View bytes) { std::copy(bytes.begin(), bytes.end(), claim(bytes.size())); }
  /// Moves `count` bytes from `reader`. Short pieces go as one wide copy where both sides have the room.
  void copy(ByteReader& reader, size_t count) {
    constexpr size_t kWide = 32;
    if (count <= kWide && room() >= kWide && reader.rest().size() >= kWide) {
      std::memcpy(claim(count), reader.take(count).data(), kWide);
    } else {
      put(reader.take(count));
    }
  }

 private:
  u8* begin_;
  u8* next_;
  u8* end_;
};

}  // namespace kbzip
