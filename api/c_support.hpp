// What the files of the C API share.
#pragma once

#include <functional>

#include "base/bytes.hpp"
#include "kbzip/kbzip.h"
#include "kbzip/kbzip.hpp"

struct kbzip_options : kbzip::Options {};

namespace kbzip {

/// Runs `call`, and turns what it throws into a status and this thread's message.
kbzip_status guarded(const std::function<void()>& call) noexcept;

inline Options or_defaults(const Options* options) { return options != nullptr ? *options : Options(); }

class CallbackSink final : public Sink {
 public:
  CallbackSink(kbzip_write write, void* context) : write_(write), context_(context) {}

  void write(View bytes) override {
    if (write_(context_, bytes.data(), bytes.size()) != 0) throw Error(ErrorKind::kIo, "the write callback failed");
  }

 private:
  kbzip_write write_;
  void* context_;
};

}  // namespace kbzip
