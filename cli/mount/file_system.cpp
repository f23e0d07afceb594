// One thread answers all requests. The Reader decodes on all CPUs, and two requests for one block would decode it
// twice.
#include "cli/mount/file_system.hpp"

#define FUSE_USE_VERSION 31
#include <fuse_lowlevel.h>
#include <csignal>

#include "cli/display/console.hpp"

namespace kbzip::cli {
namespace {

using folder::MountedTree;

// Nothing ever changes, so the kernel may keep what it has learnt.
constexpr double kForEver = 1e9;

const MountedTree& tree_of(fuse_req_t request) {
  return **static_cast<const MountedTree**>(fuse_req_userdata(request));
}

/// A number of 0 tells the kernel to remember that there is none.
fuse_entry_param entry_for(const MountedTree& tree, ino_t number) {
  fuse_entry_param entry{};
  entry.ino = number;
  if (number != 0) entry.attr = tree.node(number).status;
  entry.attr_timeout = kForEver;
  entry.entry_timeout = kForEver;
  return entry;
}

void look_up(fuse_req_t request, fuse_ino_t folder, const char* name) {
  const auto& entries = tree_of(request).node(folder).entries;
  const auto found = entries.find(std::string_view(name));
  const fuse_entry_param entry = entry_for(tree_of(request), found == entries.end() ? 0 : found->second);
  fuse_reply_entry(request, &entry);
}

void get_status(fuse_req_t request, fuse_ino_t number, fuse_file_info* /*file*/) {
  fuse_reply_attr(request, &tree_of(request).node(number).status, kForEver);
}

void read_link(fuse_req_t request, fuse_ino_t number) {
  fuse_reply_readlink(request, tree_of(request).node(number).link.c_str());
}

/// A size of 0 asks how much room the text needs.
void reply_text(fuse_req_t request, const std::string& text, size_t size) {
  if (size == 0) return void(fuse_reply_xattr(request, text.size()));
  text.size() > size ? fuse_reply_err(request, ERANGE) : fuse_reply_buf(request, text.data(), text.size());
}

void get_attribute(fuse_req_t request, fuse_ino_t number, const char* name, size_t size) {
  const auto& attributes = tree_of(request).node(number).attributes;
  const auto found = attributes.find(name);
  found == attributes.end() ? void(fuse_reply_err(request, ENODATA)) : reply_text(request, found->second, size);
}

void list_attributes(fuse_req_t request, fuse_ino_t number, size_t size) {
  std::string names;
  for (const auto& [name, value] : tree_of(request).node(number).attributes) names.append(name).push_back('\0');
  reply_text(request, names, size);
}

void open_file(fuse_req_t request, fuse_ino_t /*number*/, fuse_file_info* file) {
  file->keep_cache = 1;
  fuse_reply_open(request, file);
}

void read_file(fuse_req_t request, fuse_ino_t number, size_t size, off_t offset, fuse_file_info* /*file*/) try {
  const Bytes bytes = tree_of(request).read(number, {static_cast<u64>(offset), size});
  fuse_reply_buf(request, as_text(bytes).data(), bytes.size());
} catch (const std::bad_alloc&) {
  fuse_reply_err(request, ENOMEM);
} catch (const Error& error) {
  fuse_reply_err(request, error.kind() == ErrorKind::kResources ? ENOMEM : EIO);
} catch (const std::exception&) {
  fuse_reply_err(request, EIO);
}

void seek(fuse_req_t request, fuse_ino_t number, off_t offset, int sought, fuse_file_info* /*file*/) {
  const MountedTree& tree = tree_of(request);
  const std::optional<u64> found =
      sought == SEEK_DATA ? tree.find_data(number, offset) : tree.find_hole(number, offset);
  found ? fuse_reply_lseek(request, static_cast<off_t>(*found)) : fuse_reply_err(request, ENXIO);
}

/// The kernel then enforces access lists as well as modes.
void start(void* /*tree*/, fuse_conn_info* connection) { connection->want |= connection->capable & FUSE_CAP_POSIX_ACL; }

/// An offset is that of the entry before: 1 and 2 for the dots, and then its place in the folder's list.
void read_folder(fuse_req_t request, fuse_ino_t number, size_t size, off_t offset, fuse_file_info* /*file*/) try {
  constexpr size_t kDots = 2;
  const MountedTree& tree = tree_of(request);
  const MountedTree::Node& folder = tree.node(number);
  std::string reply(size, '\0');
  size_t used = 0;
  for (size_t i = offset; i < kDots + folder.listing.size(); ++i) {
    const char* const name = i == 0 ? "." : i == 1 ? ".." : folder.listing[i - kDots]->first.c_str();
    const fuse_entry_param entry = entry_for(tree, i == 0   ? number
                                                   : i == 1 ? folder.parent
                                                            : folder.listing[i - kDots]->second);
    const size_t needed =
        fuse_add_direntry_plus(request, &reply[used], size - used, name, &entry, static_cast<off_t>(i + 1));
    if (needed > size - used) break;
    used += needed;
  }
  fuse_reply_buf(request, reply.data(), used);
} catch (const std::bad_alloc&) {
  fuse_reply_err(request, ENOMEM);
}

fuse_session* start_session(const MountSettings& settings, const MountedTree** tree) {
  fuse_lowlevel_ops operations{};
  operations.init = start;
  operations.lseek = seek;
  operations.lookup = look_up;
  operations.getattr = get_status;
  operations.readlink = read_link;
  operations.getxattr = get_attribute;
  operations.listxattr = list_attributes;
  operations.open = open_file;
  operations.read = read_file;
  operations.readdirplus = read_folder;
  std::string options = "-oro,default_permissions,subtype=kbzmount,fsname=";
  for (const char letter : settings.archive)
    options.append(letter == ',' || letter == '\\' ? "\\" : "").push_back(letter);
  options += settings.fuse_options;
  std::string program = "kbzmount";
  std::array<char*, 3> words{program.data(), options.data(), nullptr};
  fuse_args arguments = FUSE_ARGS_INIT(2, words.data());
  fuse_session* const session = fuse_session_new(&arguments, &operations, sizeof operations, static_cast<void*>(tree));
  fuse_opt_free_args(&arguments);
  return session;
}

}  // namespace

void serve(const MountedTree& tree, const MountSettings& settings) {
  const MountedTree* shared = &tree;
  const std::unique_ptr<fuse_session, void (*)(fuse_session*)> session(start_session(settings, &shared),
                                                                       fuse_session_destroy);
  if (!session || fuse_session_mount(session.get(), settings.folder.c_str()) != 0)
    throw Refusal("Can't mount at " + settings.folder + ".");
  // libfuse takes over only the signals that have no handler.
  for (const int number : {SIGHUP, SIGINT, SIGTERM, SIGPIPE}) static_cast<void>(std::signal(number, SIG_DFL));
  fuse_set_signal_handlers(session.get());
  if (fuse_daemonize(settings.stays_in_foreground ? 1 : 0) == 0) fuse_session_loop(session.get());
  fuse_remove_signal_handlers(session.get());
  fuse_session_unmount(session.get());
}

}  // namespace kbzip::cli
