// What each format tells a Reader: which units a range of the original lies in, and how to decode one.
#pragma once

#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "base/executor.hpp"
#include "base/input.hpp"
#include "container/unit_cache.hpp"
#include "kbzip/options.hpp"
#include "pipeline/budget.hpp"

namespace kbzip {

/// A source with a size, for any number of threads.
class SharedSource {
 public:
  explicit SharedSource(Source& source) : source_(source) {}

  /// Calls `use` with an input at `position`, which no other thread uses meanwhile.
  template <class Use>
  auto at(u64 position, Use use) {
    const std::lock_guard lock(mutex_);
    Input in(source_);
    in.seek(position);
    return use(in);
  }

  Bytes read(ByteRange range) {
    return at(range.offset, [&](Input& in) { return in.read_exactly(range.length); });
  }

 private:
  std::mutex mutex_;
  Source& source_;
};

class Seeker {
 public:
  virtual ~Seeker() = default;

  [[nodiscard]] virtual u64 size() const = 0;

  /// Null, or the damage that ends the original early.
  [[nodiscard]] virtual std::exception_ptr damage_at_end() const { return nullptr; }

  /// `range` lies within the original. Bytes that need no decoding go to `out` at once, unless that is null.
  virtual Lookup locate(ByteRange range, u8* out) = 0;
};

/// What a Reader offers a format beside the archive.
struct SeekerAids {
  UnitCache& units;
  u64 cache_size;
  View saved_index;
  bool ignored_index = false;  ///< Set if that index does not fit.
};

std::unique_ptr<Seeker> seek_in_kbz(SharedSource& source, const Options& options, SeekerAids& aids);
std::unique_ptr<Seeker> seek_in_bz2(SharedSource& source, const Options& options, SeekerAids& aids);
std::unique_ptr<Seeker> seek_in_lz(SharedSource& source, const Options& options, SeekerAids& aids);
/// Whether a Reader can open it without decoding it.
bool has_starting_places(Source& source);

/// Decodes all into a temporary file.
std::unique_ptr<Seeker> seek_in_copy(Source& source, const Options& options);

/// For an original that is its units one after another.
class SeekerInRow : public Seeker {
 public:
  [[nodiscard]] u64 size() const final { return starts_.back(); }
  Lookup locate(ByteRange range, u8* out) final;

 protected:
  void add_unit(u64 size) { starts_.push_back(starts_.back() + size); }
  [[nodiscard]] virtual Lookup::Unit unit(size_t number) const = 0;

 private:
  std::vector<u64> starts_{0};
};

}  // namespace kbzip
