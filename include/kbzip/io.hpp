#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace kbzip {

struct Result {
  std::uint64_t bytes_in = 0;
  std::uint64_t bytes_out = 0;
  bool trailing_garbage = false;  ///< Something that is no archive followed a .bz2 or .lz, and was ignored.
  /// How much of the archive was damaged, and was made good from its parity as it was read.
  std::uint64_t repaired_size = 0;
};

/// Where input comes from. kbzip may read from a thread of its own, but never from two at once.
class Source {
 public:
  virtual ~Source() = default;
  /// Fills some of `buffer` and returns how much. 0 means the end.
  virtual std::size_t read(std::span<std::uint8_t> buffer) = 0;
  /// Called from another thread when the work has ended early, to release a `read` that may wait for ever.
  virtual void interrupt() noexcept {}
  /// A source that knows its size must also implement `seek`.
  [[nodiscard]] virtual std::optional<std::uint64_t> size() const { return std::nullopt; }
  virtual void seek(std::uint64_t offset);

  /// Whether `read` would return within `wait`. A source that can pause, as a pipe does, should say so.
  virtual bool is_ready_within(std::chrono::milliseconds /*wait*/) { return true; }
};

/// Where output goes. Only the calling thread writes.
class Sink {
 public:
  virtual ~Sink() = default;
  /// Takes all of `bytes`, or throws.
  virtual void write(std::span<const std::uint8_t> bytes) = 0;
};

/// Reads bytes that the caller keeps alive.
class MemorySource final : public Source {
 public:
  explicit MemorySource(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}
  std::size_t read(std::span<std::uint8_t> buffer) override;
  [[nodiscard]] std::optional<std::uint64_t> size() const override { return bytes_.size(); }
  void seek(std::uint64_t offset) override { position_ = offset; }

 private:
  std::span<const std::uint8_t> bytes_;
  std::uint64_t position_ = 0;
};

/// Appends to a vector that the caller keeps alive.
class VectorSink final : public Sink {
 public:
  explicit VectorSink(std::vector<std::uint8_t>& bytes) : bytes_(bytes) {}
  void write(std::span<const std::uint8_t> bytes) override;

 private:
  std::vector<std::uint8_t>& bytes_;
};

/// Reads a file descriptor from its current position, and leaves it open.
class DescriptorSource final : public Source {
 public:
  explicit DescriptorSource(int descriptor);
  ~DescriptorSource() override;
  DescriptorSource(const DescriptorSource&) = delete;
  DescriptorSource& operator=(const DescriptorSource&) = delete;

  std::size_t read(std::span<std::uint8_t> buffer) override;
  void interrupt() noexcept override;
  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  void seek(std::uint64_t offset) override;
  bool is_ready_within(std::chrono::milliseconds wait) override;

 private:
  int descriptor_;
  int wakeup_ = -1;  // The ends of a pipe that `interrupt` writes to.
  int waker_ = -1;
  std::uint64_t start_ = 0;
  std::optional<std::uint64_t> size_;
};

/// Writes to a file descriptor, and leaves it open. `name` appears in errors.
class DescriptorSink final : public Sink {
 public:
  explicit DescriptorSink(int descriptor, std::string name = "the output");
  void write(std::span<const std::uint8_t> bytes) override;

 private:
  int descriptor_;
  std::string name_;
};

}  // namespace kbzip
#pragma GCC visibility pop
