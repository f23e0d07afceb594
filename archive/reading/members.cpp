#include "archive/reading/members.hpp"

#include <fcntl.h>

#include "api/option_rules.hpp"
#include "base/fail.hpp"
#include "base/platform/files.hpp"
#include "container/kbz/history.hpp"

namespace kbzip::folder {

TarInput::Need need_of(const ReadSettings& settings) {
  const bool has_names = std::ranges::any_of(settings.members, [](const Names& group) { return !group.names.empty(); });
  return has_names ? TarInput::Need::kPart : TarInput::Need::kAll;
}

std::map<std::string_view, Descriptor> open_folders(const std::string& usual, const ReadSettings& settings) {
  std::map<std::string_view, Descriptor> folders;
  for (const Names& group : settings.members) {
    if (!group.names.empty()) folders.try_emplace(group.folder);
  }
  if (folders.empty()) folders.try_emplace("");
  for (auto& [name, folder] : folders) {
    const std::string path = name.empty() ? usual : std::string(name);
    folder = platform::open_folder(AT_FDCWD, path.c_str(), platform::Links::kFollow);
    if (!folder.is_open()) fail_errno("cannot enter the folder " + path);
  }
  return folders;
}

Members::Members(const ArchiveFile& archive, const ReadSettings& settings, TarInput::Need need)
    : settings_(settings),
      options_(settings.options),
      path_(archive.path),
      selection_(settings.members),
      complaints_(settings.complain),
      file_(archive.descriptor < 0 ? open(path_.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC) : -1),
      descriptor_(archive.descriptor < 0 ? file_.get() : archive.descriptor) {
  if (descriptor_ < 0) fail_errno("cannot open " + path_);
  start_ = lseek(descriptor_, 0, SEEK_CUR);
  if (options_.base_folder.empty()) options_.base_folder = base_folder_of(descriptor_, path_);
  input_.emplace(descriptor_, path_, checked(options_), need);
  reader_.emplace(*input_, settings.ignores_zeros ? tar::LaterTars::kRead : tar::LaterTars::kMention, complaints_);
}

std::optional<u64> Members::note_origin(const Record& record) {
  const bool is_link = record.type == Type::kHardLink;
  const auto target = is_link ? origins_.find(NameKey(record.link)) : origins_.end();
  if (record.type == Type::kFolder || (is_link && target == origins_.end())) {
    origins_.erase(NameKey(record.name));
    return std::nullopt;
  }
  const u64 origin = is_link ? target->second : record.offset;
  origins_[NameKey(record.name)] = origin;
  return origin;
}

std::optional<Members::Wanted> Members::next() {
  while (std::optional<Record> record = reader_->next()) {
    const std::optional<u64> origin = note_origin(*record);
    const std::optional<std::string_view> folder = selection_.folder_for(record->name);
    if (!folder) continue;
    ++summary_.members;
    if (settings_.on_member) settings_.on_member(*record);
    return Wanted{std::move(*record), *folder, origin};
  }
  return std::nullopt;
}

bool Members::prepare_second_input(u64 offset) {
  if (second_input_ && (second_input_->seeks() || offset >= second_position_)) return true;
  const bool goes_back = second_input_.has_value();
  second_input_.reset();
  struct stat status {};
  if (start_ < 0 || fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  // A copy of the descriptor would share its position.
  const std::string path = path_.empty() ? platform::path_of(descriptor_) : path_;
  second_file_ = Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!second_file_.is_open() || lseek(second_file_.get(), start_, SEEK_SET) < 0) return false;
  Options options = options_;
  options.progress = options.on_work = nullptr;
  if (goes_back) {
    // Decoding from the start for each link would take time that grows with the square.
    Descriptor copy = make_scratch_file();
    DescriptorSink sink(copy.get(), "a temporary file");
    survives([&] {
      PlainStream stream(second_file_.get(), path_, options);
      for (View bytes = stream.next(); !bytes.empty(); bytes = stream.next()) sink.write(bytes);
    });
    lseek(copy.get(), 0, SEEK_SET);
    second_file_ = std::move(copy);
  }
  second_input_.emplace(second_file_.get(), path_, options, TarInput::Need::kPart);
  return true;
}

void Members::read_origin(const Wanted& link, const std::function<void(const Record&, TarReader&)>& use) {
  const auto fail = [&](Trouble trouble, const std::string& cause) {
    complaints_.leave_out(trouble, link.name + " is a hard link to " + link.link + ", which " + cause);
  };
  if (!link.origin) return fail(Trouble::kFailure, "is not among the members before it");
  if (!input_->seeks() && !prepare_second_input(*link.origin))
    return fail(Trouble::kFailure, "was not extracted, and a pipe cannot be read again");
  TarInput& input = input_->seeks() ? *input_ : *second_input_;
  std::optional<Record> file;
  u64 offset = *link.origin;
  // Until this read has gone well, a stream may be anywhere.
  second_position_ = UINT64_MAX;
  if (!survives([&] { file = tar::HeaderReader(input).read(offset); }) || !file)
    return fail(Trouble::kDamage, "is damaged");
  file->name = link.name;
  file->is_doubtful = link.is_doubtful;
  const u64 left_out = complaints_.left_out();
  TarReader reader(input, tar::LaterTars::kMention, complaints_);
  use(*file, reader);
  if (complaints_.left_out() == left_out) second_position_ = file->end();
}

Summary Members::finish() {
  for (const std::string& name : selection_.missing())
    complaints_.leave_out(Trouble::kFailure, "it has no member " + name);
  complaints_.throw_unheard();
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) summary_.archive_size = status.st_size - start_;
  if (summary_.archive_size == 0) summary_.archive_size = input_->streamed_archive_size();
  summary_.tar_size = input_->known_size();
  summary_.left_out = complaints_.left_out();
  return summary_;
}

}  // namespace kbzip::folder
