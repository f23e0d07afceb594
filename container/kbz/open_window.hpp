#pragma once

#include <mutex>

#include "container/kbz/window_decoder.hpp"
#include "container/seeker.hpp"

namespace kbzip {

/// A window whose plan and member headers are known. Listing a tar needs no more, so the rest waits until it is asked
/// for.
class OpenWindow {
 public:
  /// `place` names it in messages.
  OpenWindow(SharedSource& source, StoredWindow stored, std::string place, Engine engine);

  [[nodiscard]] WindowDecoder::Fetch fetch() const;
  [[nodiscard]] const MemberHeaders& member_headers() const { return decoder_.member_headers(); }
  [[nodiscard]] const WindowDecoder& decoder() const;
  /// About its memory.
  [[nodiscard]] u64 weight() const;

  const StoredWindow window;
  const std::string place;

 private:
  SharedSource& source_;
  std::vector<ByteRange> packed_;
  mutable std::mutex opening_;
  mutable bool is_all_open_ = false;
  mutable WindowDecoder decoder_;  // After all that it uses.
};

/// Adds what the `parts` of a window need to `lookup`, under keys that start with `key`. What they copy from its
/// history goes to `far`. Returns false, and adds nothing, where decoding all of it would be quicker.
bool trace_parts(const std::shared_ptr<const OpenWindow>& open, size_t key, std::span<const Lookup::Copy> parts,
                 u8* out, Lookup& lookup, Copies& far);

}  // namespace kbzip
