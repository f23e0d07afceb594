#include <cstdlib>
#include <memory>
#include <new>

#include <array>
#include "api/c_support.hpp"
#include "base/bytes.hpp"
#include "kbzip/kbzip.h"
#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

// It has no destructor, so it is still there while the process exits.
thread_local std::array<char, 512> last_error;

class MallocSink final : public Sink {
 public:
  void write(View bytes) override {
    if (size_ + bytes.size() > capacity_) {
      capacity_ = std::max(2 * capacity_, size_ + bytes.size());
      void* larger = std::realloc(memory_.get(), capacity_);
      if (larger == nullptr) throw std::bad_alloc();
      static_cast<void>(memory_.release());
      memory_.reset(larger);
    }
    std::copy(bytes.begin(), bytes.end(), static_cast<u8*>(memory_.get()) + size_);
    size_ += bytes.size();
  }
  void hand_over(void** out, size_t* size) {
    *out = memory_.release();
    *size = size_;
  }

 private:
  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, kbzip_free};
  size_t size_ = 0;
  size_t capacity_ = 0;
};

template <class Code>
kbzip_status in_memory(const void* data, size_t size, void** out, size_t* out_size, Code code) {
  *out = nullptr;
  *out_size = 0;
  return guarded([&] {
    MemorySource source({static_cast<const u8*>(data), size});
    MallocSink sink;
    code(source, sink);
    sink.hand_over(out, out_size);
  });
}

class CallbackSource final : public Source {
 public:
  CallbackSource(kbzip_read read, void* context) : read_(read), context_(context) {}

  size_t read(MutableView buffer) override {
    const ptrdiff_t count = read_(context_, buffer.data(), buffer.size());
    if (count < 0 || static_cast<size_t>(count) > buffer.size())
      throw Error(ErrorKind::kIo, "the read callback failed");
    return count;
  }

 private:
  kbzip_read read_;
  void* context_;
};

}  // namespace

kbzip_status guarded(const std::function<void()>& call) noexcept {
  const auto failed = [](kbzip_status status, const char* message) noexcept {
    last_error[std::string_view(message).copy(last_error.data(), last_error.size() - 1)] = '\0';
    return status;
  };
  try {
    call();
    return KBZIP_OK;
  } catch (const Error& error) {
    return failed(static_cast<kbzip_status>(error.kind()), error.what());
  } catch (const std::bad_alloc&) {
    return failed(KBZIP_RESOURCES, "out of memory");
  } catch (const std::exception& error) {
    return failed(KBZIP_INTERNAL, error.what());
  }
}

}  // namespace kbzip

using kbzip::guarded;
using kbzip::in_memory;
using kbzip::or_defaults;
using kbzip::Sink;
using kbzip::Source;

const char* kbzip_version() { return kbzip::version().data(); }

const char* kbzip_last_error() { return kbzip::last_error.data(); }

kbzip_options* kbzip_options_new() { return new (std::nothrow) kbzip_options; }

void kbzip_options_free(kbzip_options* options) { delete options; }

kbzip_status kbzip_options_set(kbzip_options* options, const char* name, const char* value) {
  return guarded([&] { kbzip::set_option(*options, name, value); });
}

void kbzip_options_set_progress(kbzip_options* options, kbzip_progress progress, void* context) {
  options->progress = nullptr;
  if (progress != nullptr)
    options->progress = [=](const kbzip::Progress& now) { return progress(context, now.bytes_in, now.bytes_out) == 0; };
}

kbzip_status kbzip_compress(const void* data, size_t size, void** out, size_t* out_size, const kbzip_options* options) {
  return in_memory(data, size, out, out_size,
                   [&](Source& in, Sink& sink) { kbzip::compress(in, sink, or_defaults(options)); });
}

kbzip_status kbzip_decompress(const void* data, size_t size, void** out, size_t* out_size,
                              const kbzip_options* options) {
  return in_memory(data, size, out, out_size,
                   [&](Source& in, Sink& sink) { kbzip::decompress(in, sink, or_defaults(options)); });
}

kbzip_status kbzip_repair(const void* data, size_t size, void** out, size_t* out_size, const kbzip_options* options) {
  return in_memory(data, size, out, out_size,
                   [&](Source& in, Sink& sink) { kbzip::repair(in, sink, or_defaults(options)); });
}

kbzip_status kbzip_decompress_range(const void* data, size_t size, uint64_t offset, uint64_t length, void** out,
                                    size_t* out_size, const kbzip_options* options) {
  return in_memory(data, size, out, out_size, [&](Source& in, Sink& sink) {
    kbzip::decompress_range(in, {offset, length}, sink, or_defaults(options));
  });
}

void kbzip_free(void* memory) { std::free(memory); }

kbzip_status kbzip_compress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                   const kbzip_options* options) {
  kbzip::CallbackSource in(read, source);
  kbzip::CallbackSink out(write, sink);
  return guarded([&] { kbzip::compress(in, out, or_defaults(options)); });
}

kbzip_status kbzip_decompress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                     const kbzip_options* options) {
  kbzip::CallbackSource in(read, source);
  kbzip::CallbackSink out(write, sink);
  return guarded([&] { kbzip::decompress(in, out, or_defaults(options)); });
}
