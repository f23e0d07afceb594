// Names are bytes here. Each call returns its complaints, which python/kbzip/_folders.py turns into warnings and
// errors.
#include "python/native/folders.hpp"

#include <pybind11/stl.h>

#include <mutex>

#include "archive/reading/members.hpp"
#include "container/kbz/history.hpp"

namespace kbzip::python {
namespace {

using Words = std::vector<std::string>;
using Owner = std::optional<std::pair<u64, std::string>>;

/// What every call has: its options, Ctrl-C, the caller's callback, and the complaints.
class Call {
 public:
  void prepare(folder::Settings& target, const Settings& settings, const py::object& progress) {
    target.options = interruptible(settings, detour_);
    target.complain = [this](folder::Trouble trouble, const std::string& message) {
      const std::lock_guard lock(mutex_);
      complaints_.emplace_back(static_cast<int>(trouble), message);
    };
    if (progress.is_none()) return;
    target.options.progress = [this, &progress](const Progress& done) {
      const WithGil gil;
      const py::tuple arguments = py::make_tuple(done.bytes_in, done.bytes_out);
      const auto result = py::reinterpret_steal<py::object>(
          or_sleep([&] { return PyObject_CallObject(progress.ptr(), arguments.ptr()); }));
      if (!result) detour_.cancel();
      return true;
    };
  }

  /// An error that ends the work comes last among the complaints if there are any, since they say what led to it.
  template <class Work>
  py::list run(Work work) {
    try {
      detour_.run(work);
    } catch (const Error& error) {
      if (complaints_.empty() || error.kind() != ErrorKind::kIo) throw;
      complaints_.emplace_back(static_cast<int>(folder::Trouble::kFailure), error.what());
    }
    py::list complaints;
    for (const auto& [trouble, message] : complaints_) complaints.append(py::make_tuple(trouble, py::bytes(message)));
    return complaints;
  }

 private:
  Detour detour_;
  std::mutex mutex_;
  std::vector<std::pair<int, std::string>> complaints_;
};

py::list pack(const std::string& folder, const Words& names, const Words& excluded, const std::string& archive,
              const Owner& user, const Owner& group, bool dedups_by_default, const Settings& settings,
              const py::object& progress) {
  Call call;
  folder::PackSettings packing;
  call.prepare(packing, settings, progress);
  packing.dedups_by_default = dedups_by_default;
  if (user) packing.user = {user->first, user->second};
  if (group) packing.group = {group->first, group->second};
  const folder::Names files{.names = names, .folder = folder, .excluded = excluded, .follows_named_links = true};
  return call.run([&] { return folder::pack({files}, archive, packing); });
}

py::list extract(const std::string& archive, const std::string& target, const Words& names, const Words& excluded,
                 const Settings& settings, const py::object& progress) {
  Call call;
  folder::ExtractSettings extraction;
  call.prepare(extraction, settings, progress);
  extraction.members = {{.names = names, .excluded = excluded}};
  return call.run([&] { return folder::extract(archive, target, extraction); });
}

py::list test(const std::string& archive, const Settings& settings, const py::object& progress) {
  Call call;
  folder::ReadSettings reading;
  call.prepare(reading, settings, progress);
  return call.run([&] { return folder::test(archive, reading); });
}

py::tuple members(const std::string& archive, const Settings& settings) {
  Call call;
  folder::ReadSettings reading;
  call.prepare(reading, settings, py::none());
  std::vector<TarEntry> entries;
  const py::list complaints = call.run([&] {
    return folder::list(
        archive, [&](const TarEntry& entry) { entries.push_back(entry); }, reading);
  });
  py::list described;
  for (const TarEntry& entry : entries)
    described.append(py::make_tuple(py::bytes(entry.name), entry.size, entry.mode, entry.mtime.seconds,
                                    entry.mtime.nanoseconds, static_cast<char>(entry.type), py::bytes(entry.link)));
  return py::make_tuple(described, complaints);
}

/// For the last member of that name: its type, its size, and each extent's offset in it, length and offset in the tar.
py::tuple locate(const std::string& archive, const std::string& name, const Settings& settings) {
  Call call;
  folder::ReadSettings reading;
  call.prepare(reading, settings, py::none());
  reading.members = {{.names = {name}, .recurses = false}};
  char type = '-';
  u64 size = 0;
  std::vector<std::array<u64, 3>> extents;
  const auto note = [&](const tar::Record& file, folder::TarReader& reader) {
    type = static_cast<char>(file.type);
    size = file.size;
    extents.clear();
    for (const tar::Extent extent : reader.extents_of(file))
      extents.push_back({extent.in_file.offset, extent.in_file.length, extent.in_tar});
  };
  const py::list complaints = call.run([&] {
    folder::Members all(archive, reading, folder::TarInput::Need::kPart);
    while (const auto member = all.next())
      member->type == tar::Type::kHardLink ? all.read_origin(*member, note) : note(*member, all.reader());
  });
  return py::make_tuple(type, size, extents, complaints);
}

void require_bases_kept(const std::string& output, const Settings& settings) {
  require_none_of(paths_of_bases(options_from(settings)), output, "replaced");
}

}  // namespace

void define_folders(py::module_& module) {
  module.def("pack", pack);
  module.def("extract", extract);
  module.def("test", test);
  module.def("members", members);
  module.def("locate", locate);
  module.def("require_bases_kept", require_bases_kept);
}

}  // namespace kbzip::python
