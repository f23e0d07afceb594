
#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "api/option_rules.hpp"
#include "base/fail.hpp"
#include "base/file_source.hpp"
#include "base/spool.hpp"
#include "container/bz2/block_index.hpp"
#include "container/formats.hpp"
#include "container/kbz/history.hpp"
#include "kbzip/reader.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {
namespace {

// A long read goes in steps, which bounds its lists and lets the caller cancel.
constexpr size_t kLongestStep = 32 * kMiB;
// A read counts as in order if it skips no more than this, as from one tar header to the next.
constexpr u64 kLongestSkip = 256 * kKiB;
// A split megablock for each thread.
constexpr u64 kAheadPerThread = 8 * kMiB;
// About 16 bytes a block, for 50 TB.
constexpr size_t kLargestIndex = 1024 * kMiB;

/// Empty if there is none that can be read.
Bytes load_index(const std::string& path) {
  Bytes index;
  try {
    FileSource file(index_path(path));
    Input(file).read(index, kLargestIndex);
  } catch (const Error&) {
    index.clear();
  }
  return index;
}

}  // namespace

class Reader::State {
 public:
  State(std::unique_ptr<Source> own, Source& source, const Options& options, View index)
      : own_(std::move(own)),
        source_(source),
        options_(checked(options)),
        budget_(options),
        cache_size_(std::min(options.cache_size, budget_.advised() / 2)),
        units_(cache_size_ / 2) {
    if (!source.size()) throw Error(ErrorKind::kIo, "the input cannot seek");
    const std::optional<Format> format = source_.at(0, detect_format);
    if (!format) fail_unknown_format();
    SeekerAids aids{units_, cache_size_ / 2, index};
    const auto open = [&] { seeker_ = driver_of(*format).open_seeker(source_, options, aids); };
    options.reads_intact_start ? void(survives(open)) : open();
    ignored_index_ = aids.ignored_index;
    if (!seeker_) seeker_ = seek_in_copy(source, options);
  }

  [[nodiscard]] u64 size() const { return seeker_->size(); }
  [[nodiscard]] bool ignored_index() const { return ignored_index_; }

  size_t read(u64 offset, MutableView buffer) {
    const u64 left = size() - std::min(size(), offset);
    if (buffer.size() > left && seeker_->damage_at_end()) std::rethrow_exception(seeker_->damage_at_end());
    buffer = slice(buffer, 0, left);
    for (size_t done = 0; done < buffer.size(); done += kLongestStep) {
      if (done != 0) report(options_.progress, {0, done});
      report(options_.on_work, {0, done});
      read_step(offset + done, slice(buffer, done, kLongestStep));
    }
    return buffer.size();
  }

 private:
  using Units = std::map<Lookup::Key, Lookup::Unit>;

  /// Notes a read, and returns how much has been read in order before it.
  u64 run_before(ByteRange range) {
    const std::lock_guard lock(mutex_);
    const bool is_in_order = range.offset >= run_end_ && range.offset - run_end_ <= kLongestSkip;
    if (!is_in_order) run_begin_ = range.offset;
    const u64 run = is_in_order ? run_end_ - run_begin_ : 0;
    run_end_ = range.offset + range.length;
    return run;
  }

  /// As far ahead as the caller has already come. Damage there is left for the read that meets it.
  void add_units_ahead(u64 offset, u64 run, Units& missing) {
    const u64 most = std::min(budget_.share({}).threads * kAheadPerThread, cache_size_ / 4);
    const u64 length = std::min({run, most, size() - offset});
    if (length == 0) return;
    survives([&] {
      for (auto& [key, unit] : seeker_->locate({offset, length}, nullptr).units) {
        unit.copies.clear();
        if (!units_.has(key)) missing.try_emplace(key, std::move(unit));
      }
    });
  }

  void decode(const Units& missing, MutableView out) {
    std::vector<const Units::value_type*> turns;
    u64 memory = 1;
    for (const auto& entry : missing) {
      turns.push_back(&entry);
      memory = std::max(memory, entry.second.memory);
    }
    const u64 fitting = std::max<u64>(1, (budget_.advised() - cache_size_) / memory);
    Workers workers(std::min<u64>(budget_.share({.per_thread = memory}).threads, fitting));
    workers.for_each(turns.size(), [&](size_t i) {
      const Lookup::Unit& unit = turns[i]->second;
      const auto step = [&] { units_.decode(turns[i]->first, unit, out, workers); };
      unit.copies.empty() ? void(survives(step)) : step();
    });
  }

  void read_step(u64 offset, MutableView out) {
    const u64 run = run_before({offset, out.size()});
    Lookup lookup = seeker_->locate({offset, out.size()}, out.data());
    std::erase_if(lookup.units, [&](const auto& entry) { return units_.copy_out(entry.first, entry.second, out); });
    if (!lookup.units.empty()) {
      add_units_ahead(offset + out.size(), run, lookup.units);
      decode(lookup.units, out);
    }
    fill_echoes(lookup, out);
  }

  std::unique_ptr<Source> own_;
  SharedSource source_;
  Options options_;
  Budget budget_;
  u64 cache_size_;  // Half is for units, and half for the seeker's own use.
  UnitCache units_;
  std::unique_ptr<Seeker> seeker_;
  bool ignored_index_ = false;
  std::mutex mutex_;
  u64 run_begin_ = 0;
  u64 run_end_ = 0;
};

Reader::Reader(const std::string& path, const Options& options) {
  auto file = std::make_unique<FileSource>(path);
  Source& source = *file;
  Options own = options;
  if (own.base_folder.empty()) own.base_folder = base_folder_of(-1, path);
  state_ = std::make_unique<State>(std::move(file), source, own, load_index(path));
}

Reader::Reader(Source& in, const Options& options, View index)
    : state_(std::make_unique<State>(nullptr, in, options, index)) {}

Reader::~Reader() = default;
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;

u64 Reader::size() const { return state_->size(); }
bool Reader::ignored_index() const { return state_->ignored_index(); }
size_t Reader::read(u64 offset, MutableView buffer) const { return state_->read(offset, buffer); }

std::vector<u8> Reader::read(u64 offset, size_t length) const {
  // One byte beyond the end shows whether that is the true one.
  std::vector<u8> bytes(std::min<u64>(length, size() - std::min(size(), offset) + 1));
  bytes.resize(read(offset, bytes));
  return bytes;
}

std::string index_path(const std::string& path) { return path + ".kbi"; }

std::vector<u8> make_index(Source& in, const Options& options) {
  Spool spool(in);
  const std::optional<Format> format = SharedSource(spool.source()).at(0, detect_format);
  if (!format) fail_unknown_format();
  if (format != Format::kBz2) throw Error(ErrorKind::kInvalidOption, "only a .bz2 needs an index");
  spool.source().seek(0);
  const std::optional<BlockIndex> index = index_blocks(spool.source(), checked(options));
  if (!index) throw Error(ErrorKind::kInvalidOption, "a file with parts of other formats cannot have an index");
  const Bytes bytes = write_block_index(*index);
  return {bytes.begin(), bytes.end()};
}

}  // namespace kbzip
