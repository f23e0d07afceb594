#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "base/memory.hpp"

namespace kbzip {

/// A vector of plain values that leaves new elements uninitialised and keeps large buffers on huge pages.
template <class T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  explicit Array(std::size_t size) { resize(size); }
  Array(std::size_t size, T value) : Array(size) { std::fill_n(data_, size, value); }
  explicit Array(std::span<const T> values) { append(values); }
  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(Array&& other) noexcept {
    Array(std::move(other)).swap(*this);
    return *this;
  }
  Array(const Array&) = delete;
  Array& operator=(const Array&) = delete;
  ~Array() { release_memory(data_, bytes_); }

  [[nodiscard]] T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t capacity() const { return bytes_ / sizeof(T); }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* begin() { return data_; }
  [[nodiscard]] T* end() { return data_ + size_; }
  [[nodiscard]] const T* begin() const { return data_; }
  [[nodiscard]] const T* end() const { return data_ + size_; }
  T& operator[](std::size_t index) { return data_[index]; }
  const T& operator[](std::size_t index) const { return data_[index]; }

  void reserve(std::size_t capacity) {
    if (capacity * sizeof(T) > bytes_ || data_ == nullptr) [[unlikely]] {
      grow(capacity);
    }
  }
  void resize(std::size_t size) {
    reserve(size);
    size_ = size;
  }
  /// Resizes without keeping the contents, as scratch space wants.
  T* reset(std::size_t size) {
    if (size * sizeof(T) > bytes_) *this = Array();
    resize(size);
    return data_;
  }
  /// Adds `count` uninitialised elements and returns the first.
  T* extend(std::size_t count) {
    resize(size_ + count);
    return end() - count;
  }
  void push_back(T value) { *extend(1) = value; }
  void append(std::span<const T> values) {
    if (!values.empty()) std::memcpy(extend(values.size()), values.data(), values.size_bytes());
  }
  void clear() { size_ = 0; }

 private:
  void swap(Array& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(bytes_, other.bytes_);
  }
  [[gnu::noinline]] void grow(std::size_t capacity) {
    std::size_t bytes = std::max({capacity * sizeof(T), bytes_ * 2, sizeof(T)});
    T* data = static_cast<T*>(allocate_memory(bytes));
    if (size_ != 0) std::memcpy(data, data_, size_ * sizeof(T));
    release_memory(std::exchange(data_, data), std::exchange(bytes_, bytes));
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace kbzip
