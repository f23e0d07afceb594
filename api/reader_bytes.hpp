#pragma once

#include "container/tar/tar_bytes.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::tar {

/// The tar that a Reader holds.
class ReaderBytes final : public TarBytes {
 public:
  enum class OnDamage { kThrow, kGoOn };

  ReaderBytes(const Reader& reader, OnDamage on_damage) : reader_(reader), on_damage_(on_damage) {}

  View some_at(u64 offset, u64 most) override {
    constexpr u64 kLongestRead = 4 * kMiB;
    buffer_.resize(std::min(most, kLongestRead));
    buffer_.resize(reader_.read(offset, buffer_));
    return buffer_;
  }
  std::optional<u64> start_seeking() override { return reader_.size(); }
  [[nodiscard]] u64 known_size() const override { return reader_.size(); }
  [[nodiscard]] bool passes_damage() const override { return on_damage_ == OnDamage::kGoOn; }

 private:
  const Reader& reader_;
  OnDamage on_damage_;
  Bytes buffer_;
};

}  // namespace kbzip::tar
