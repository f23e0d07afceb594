#include "container/kbz/history.hpp"

#include <filesystem>

#include "container/formats.hpp"

namespace kbzip {
namespace {

namespace fs = std::filesystem;

class HashingSink final : public Sink {
 public:
  void write(View bytes) override { hasher.add(bytes); }
  Hasher hasher;
};

bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code error;
  return fs::equivalent(a, b, error);
}

}  // namespace

std::string folder_beside(const std::string& archive) {
  const std::string folder = fs::path(archive).parent_path();
  return folder.empty() ? "." : folder;
}

std::string base_folder_of(int descriptor, const std::string& path) {
  std::error_code error;
  const fs::path named = path.empty() ? platform::path_of(descriptor) : path;
  if (!fs::is_regular_file(named, error)) return ".";
  return folder_beside(fs::is_symlink(named, error) ? fs::canonical(named, error) : named);
}

Base::Base(const std::string& path, History& history) : path(path), file(path) {
  std::optional<LocatedWindows> located = source.at(0, [&](Input& in) {
    if (format_of(in.peek(kSignatureSize)) != Format::kKbz)
      throw Error(ErrorKind::kIo, "the base " + path + " is no .kbz");
    return locate_archives(in, index_allowance(history.budget.advised()));
  });
  if (!located) throw Error(ErrorKind::kDamaged, "the base " + path + " is damaged or cut short");
  fingerprint = located->fingerprint;
  seeker.emplace(source, std::move(located->places), history, path);
}

u64 History::memory_for(const Options& options) { return options.memory_limit == 0 ? 64 * kMiB : 6 * kMiB; }

u64 History::spare_memory() const {
  constexpr u64 kMost = 128 * kMiB;
  constexpr u64 kShareOfMachine = 16;
  return options.memory_limit == 0 ? std::min(kMost, budget.advised() / kShareOfMachine) : 0;
}

History::History(const Options& options)
    : options(options),
      budget(options),
      own_units(std::make_unique<UnitCache>(memory_for(options) / 2)),
      units(*own_units),
      windows(memory_for(options) / 2) {
  units.allow_shelf();
}

History::History(const Options& options, UnitCache& units, u64 memory)
    : options(options), budget(options), units(units), windows(memory) {}

Options History::options_for(const Base& base) const {
  Options own = options;
  own.progress = nullptr;
  own.copy_unknown = false;
  // It may still cancel.
  if (options.on_work) own.on_work = [this](const Progress& /*done*/) { return options.on_work({}); };
  own.base_folder = folder_beside(base.path);
  std::erase_if(own.bases, [&](const std::string& path) { return is_same_file(path, base.path); });
  for (const std::string& folder : {options.base_folder, own.base_folder}) {
    if (!folder.empty() && std::ranges::count(own.bases, folder) == 0) own.bases.push_back(folder);
  }
  return own;
}

/// A file that the caller names may be the base under another name.
std::vector<std::string> History::places_for(const std::string& name) const {
  std::vector<std::string> places;
  std::error_code error;
  if (!opening_.empty()) places.push_back(fs::path(opening_.back()).replace_filename(name));
  for (const std::string& given : options.bases) {
    const bool is_folder = fs::is_directory(given, error);
    if (!is_folder) places.push_back(given);
    places.push_back(is_folder ? fs::path(given) / name : fs::path(given).replace_filename(name));
  }
  if (!options.base_folder.empty())
    places.push_back(options.base_folder == "." ? fs::path(name) : fs::path(options.base_folder) / name);
  std::erase_if(places, [&](const std::string& path) {
    return !fs::exists(path, error) ||
           std::ranges::any_of(opening_, [&](const auto& other) { return is_same_file(path, other); });
  });
  return places;
}

/// A base that has been packed anew, perhaps to stand alone, has other windows and the same content.
bool History::is_wanted(Base& base, const BaseReference& reference) const {
  if (base.seeker->size() != reference.size) return false;
  if (base.fingerprint == reference.fingerprint) return true;
  HashingSink sink;
  FileSource file(base.path);
  const Options own = options_for(base);
  Session session(file, sink, own);
  at_place("the base " + base.path, [&] { decompress_all(session); });
  return sink.hasher.hash() == reference.hash;
}

void History::open_bases_of(Base& base) {
  if (opening_.size() + bases_.size() >= kMaxBasesInAll)
    throw Error(ErrorKind::kResources, "the base " + base.path + " is one more than the " +
                                           std::to_string(kMaxBasesInAll) +
                                           " that an archive may need; start again with one that stands alone");
  opening_.push_back(base.path);
  const std::shared_ptr<void> closer(nullptr, [this](void* /*nothing*/) { opening_.pop_back(); });
  base.seeker->open_bases();
}

Base& History::keep(std::unique_ptr<Base> base, const BaseReference& reference) {
  // Of two with the same content, the one that is needed by the other stays the one to read.
  const auto [kept, is_new] = bases_.try_emplace({reference.size, reference.hash}, std::move(base));
  return *kept->second;
}

Base& History::base(const BaseReference& reference) {
  const std::lock_guard lock(mutex_);
  if (const auto known = bases_.find({reference.size, reference.hash}); known != bases_.end()) return *known->second;
  const size_t turn = sought_.size();
  sought_.push_back({reference.name, reference.size, reference.hash});
  std::exception_ptr failure;
  for (const std::string& path : places_for(reference.name)) {
    try {
      auto found = std::make_unique<Base>(path, *this);
      if (!is_wanted(*found, reference))
        throw Error(ErrorKind::kIo, path + " is not the base " + reference.name + " that the archive was made on");
      sought_[turn].path = path;
      open_bases_of(*found);
      return keep(std::move(found), reference);
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::kCancelled) throw;
      // What is wrong with a file of the right name tells most.
      if (!failure || fs::path(path).filename() == reference.name) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
  throw Error(ErrorKind::kIo, "the base " + reference.name +
                                  (opening_.empty() ? "" : ", which " + opening_.back() + " needs,") +
                                  " is missing; put it beside the archive, or say where it is with --base");
}

BaseReference History::adopt(const std::string& path, const std::function<u64(Base&)>& read) {
  const std::lock_guard lock(mutex_);
  auto base = std::make_unique<Base>(path, *this);
  sought_.push_back({.name = fs::path(path).filename(), .path = path});
  open_bases_of(*base);
  BaseReference reference{fs::path(path).filename(), base->seeker->size(), read(*base), base->fingerprint};
  keep(std::move(base), reference);
  return reference;
}

std::vector<std::string> paths_of_bases(const Options& options) {
  History history(options);
  for (const std::string& path : options.bases) {
    if (std::error_code error; !fs::is_directory(path, error))
      history.adopt(path, [](Base& base) { return base.fingerprint; });
  }
  std::vector<std::string> paths;
  for (const BaseInfo& base : history.sought_bases()) paths.push_back(base.path);
  return paths;
}

void open_bases_of(Source& archive, History& history) {
  if (!archive.size()) return;
  SharedSource source(archive);
  std::optional<std::vector<WindowPlace>> places = source.at(0, [&](Input& in) {
    const bool may_have_bases = starts_with(in.peek(kFileHeaderSize), write_file_header(FormatVersion::kWithHistory));
    return may_have_bases ? locate_windows(in, index_allowance(history.budget.advised())) : std::nullopt;
  });
  if (places) KbzSeeker(source, std::move(*places), history).open_bases();
  archive.seek(0);
}

std::vector<std::string> paths_of_bases(Source& archive, const Options& options) {
  History history(options);
  open_bases_of(archive, history);
  std::vector<std::string> paths;
  for (const BaseInfo& base : history.sought_bases()) paths.push_back(base.path);
  return paths;
}

void require_none_of(std::span<const std::string> bases, const std::string& path, const char* action) {
  for (const std::string& base : bases) {
    if (is_same_file(base, path))
      throw Error(ErrorKind::kIo, "the base " + base + " is needed, and so cannot be " + action);
  }
}

}  // namespace kbzip
