#include "container/kbz/far_search.hpp"

#include <filesystem>
#include <set>

#include "base/readable_sink.hpp"
#include "container/formats.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

/// Takes a base's content in parts that do not depend on how a decoder hands it over.
class BaseSink final : public Sink {
 public:
  BaseSink(KbzSeeker& base, LeadFinder& finder) : base_(base), finder_(finder) {}

  void write(View bytes) override {
    hasher.add(bytes);
    while (!bytes.empty()) {
      require(offset_ < base_.size(), "it has changed while it was read");
      const WindowPlace place = base_.place_at(offset_);
      const size_t start = offset_ - place.original_offset;
      const size_t wanted = std::min<u64>(KbzSeeker::kPartSize, place.size - start);
      View part = slice(bytes, 0, wanted - held_.size());
      bytes = bytes.subspan(part.size());
      if (part.size() < wanted) {
        held_.append(part);
        part = held_;
      }
      if (part.size() < wanted) return;
      finder_.add_base_bytes(part);
      base_.shelve(place.original_offset, start, part);
      offset_ += wanted;
      held_.clear();
    }
  }

  Hasher hasher;

 private:
  KbzSeeker& base_;
  LeadFinder& finder_;
  u64 offset_ = 0;
  Bytes held_;
};

/// Putting every window on the shelf takes longer than decoding the few units that are needed. But containers that were
/// opened take many times as long to decode, and to code.
bool is_slow_to_decode(const StoredWindow& window) {
  constexpr size_t kLeastShare = 4;
  size_t opened = 0;
  for (const Megablock& megablock : window.plan.megablocks) {
    const Split* const split = megablock.root.split;
    opened += split != nullptr && split->detector.expands ? megablock.root.size : 0;
  }
  return opened * kLeastShare > window.header.size;
}

}  // namespace

/// The archive so far: from the output itself if that can be read, and otherwise from a temporary copy.
class FarSearch::WrittenArchive final : public Source {
 public:
  explicit WrittenArchive(const Sink& sink) {
    if (const auto* const readable = dynamic_cast<const ReadableSink*>(&sink)) file_ = readable->readable_file();
  }

  void append(View bytes) {
    if (file_ < 0) copy_.write(size_, bytes);
    size_ += bytes.size();
  }

  size_t read(MutableView buffer) override {
    buffer = slice(buffer, 0, size_ - std::min(size_.load(), position_));
    if (file_ < 0 && !buffer.empty()) copy_.read(position_, buffer);
    if (file_ >= 0 && !read_at(file_, position_, buffer)) fail_errno("cannot read the output again");
    position_ += buffer.size();
    return buffer.size();
  }
  [[nodiscard]] std::optional<u64> size() const override { return size_; }
  void seek(u64 offset) override { position_ = offset; }

 private:
  int file_ = -1;
  ScratchFile copy_;
  std::atomic<u64> size_ = 0;
  u64 position_ = 0;
};

FarSearch::FarSearch(Session& session)
    : history_(session.options),
      written_(std::make_unique<WrittenArchive>(session.sink())),
      source_(*written_),
      seeker_(source_, {}, history_) {
  for (const std::string& path : session.options.bases) {
    // A folder only says where the bases of a base are.
    if (std::error_code error; std::filesystem::is_directory(path, error)) continue;
    bases_.push_back(history_.adopt(path, [&](Base& base) { return read_base(base); }));
  }
  if (bases_.empty() && !session.options.bases.empty())
    throw Error(ErrorKind::kInvalidOption, "The base " + session.options.bases[0] + " is a folder, and no archive.");
  if (bases_.size() > kMaxBases) throw Error(ErrorKind::kInvalidOption, "There are too many bases.");
}

FarSearch::~FarSearch() = default;

u64 FarSearch::read_base(Base& base) {
  Options options = history_.options_for(base);
  if (options.memory_limit > AnchorIndex::kMemory) options.memory_limit -= AnchorIndex::kMemory;
  BaseSink sink(*base.seeker, finder_);
  FileSource file(base.path);
  Session session(file, sink, options);
  at_place("the base " + base.path, [&] {
    decompress_all(session);
    require(session.result().bytes_out == base.seeker->size(), "it has changed while it was read");
  });
  finder_.end_base();
  return sink.hasher.hash();
}

Leads FarSearch::begin_window(const std::shared_ptr<const Bytes>& window, u64 offset, LeadFinder::Next next) {
  Leads leads = finder_.find_and_add(*window, next);
  seeker_.add_window({0, offset, offset, window->size()});
  seeker_.lend(offset, window);
  return leads;
}

void FarSearch::read(u64 offset, const Copies& copies, MutableView out, Executor& executor) {
  StoredWindow window{.header = {.offset = offset}, .plan = {}, .original_offset = offset};
  window.plan.history = {.bases = bases_, .depth = kMaxHistoryDepth};
  seeker_.read_history(window, copies, out, executor);
}

RepeatMap FarSearch::find(View window, u64 offset, const Leads& leads, Executor& executor) {
  const auto fetch = [&](std::span<const ByteRange> ranges, MutableView out) {
    Copies copies;
    for (const ByteRange range : ranges)
      copies.push_back({range.offset, range.length, copies.empty() ? 0 : copies.back().to + copies.back().length});
    read(offset, copies, out, executor);
  };
  return match_far(window, leads.leads, fetch, executor);
}

PlanHistory FarSearch::describe(const RepeatMap& map, const Leads& leads) const {
  PlanHistory history{.bases = bases_, .depth = leads.depth};
  const u64 own_start = history.bases_size();
  std::set<u64> sources;
  for (const Repeat& repeat : map.repeats) {
    if (!repeat.is_far()) continue;
    history.far_size += repeat.length;
    const u64 address = map.address_of(repeat);
    for (u64 at = std::max(address, own_start); at < address + repeat.length;) {
      const WindowPlace place = seeker_.place_at(at - own_start);
      sources.insert(place.original_offset);
      at = own_start + place.original_offset + place.size;
    }
  }
  history.sources.assign(sources.begin(), sources.end());
  if (sources.empty()) history.depth = 0;
  return history;
}

void FarSearch::note_written(View bytes) { written_->append(bytes); }

void FarSearch::end_window(const StoredWindow& window, View bytes) {
  seeker_.set_position(window.original_offset, window.archive_position);
  if (is_slow_to_decode(window)) seeker_.shelve(window.original_offset, 0, bytes);
  // The latest windows are the likeliest sources.
  still_lent_.push_back({window.original_offset, bytes.size()});
  const u64 end = window.original_offset + bytes.size();
  for (; !still_lent_.empty() && end - still_lent_.front().offset > history_.spare_memory(); still_lent_.pop_front())
    seeker_.take_back(still_lent_.front().offset);
}

}  // namespace kbzip
