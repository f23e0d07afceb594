#pragma once

#include <xxhash.h>

#include <memory>
#include <new>

#include "base/bytes.hpp"

namespace kbzip {

inline u64 hash64(View bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }
inline u32 hash32(View bytes) { return static_cast<u32>(hash64(bytes)); }

/// `hash64` of bytes that come in pieces.
class Hasher {
 public:
  Hasher() : state_(XXH3_createState(), XXH3_freeState) {
    if (!state_) throw std::bad_alloc();
    XXH3_64bits_reset(state_.get());
  }
  void add(View bytes) { XXH3_64bits_update(state_.get(), bytes.data(), bytes.size()); }
  [[nodiscard]] u64 hash() const { return XXH3_64bits_digest(state_.get()); }

 private:
  std::unique_ptr<XXH3_state_t, XXH_errorcode (*)(XXH3_state_t*)> state_;
};

}  // namespace kbzip
