// grep runs once for each file, which it reads from a pipe under the file's name.
#include "cli/grep/search.hpp"

#include <csignal>
#include <vector>

#include "cli/display/console.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/identity.hpp"
#include "cli/grep/grep_request.hpp"
#include "cli/grep/member_search.hpp"
#include "cli/tools/child.hpp"
#include "cli/tools/plain_input.hpp"

namespace kbzip::cli {
namespace {

/// A file that no --include matches may still be a tar with members that one does.
enum class Only { kAny, kTar };

bool is_named_as_tar(std::string_view path) {
  return std::ranges::any_of(std::array{".tar", ".tgz", ".tbz", ".txz", ".tkbz"}, [=](const char* suffix) {
    return path.find(suffix, path.rfind('/') + 1) != std::string_view::npos;
  });
}

std::string needs_members(const std::string& path) {
  return path + " was not searched: --include chooses among a tar's members only with --members";
}

class Grep {
 public:
  Grep(const std::string& program, std::span<const std::string> arguments)
      : command_(reading_command(program)), request_(arguments) {}

  int run() {
    const std::vector<std::string>& operands = words_.operands;
    if (words_.has({"-V", "--version", "--help"})) return run_child(words_.command({"grep"}));
    copy_pattern_lists();
    // A bad pattern is to be reported once, and also where there is no file.
    const bool may_have_many = operands.size() > 1 || request_.is_recursive;
    if (may_have_many && has_bad_pattern()) return kTrouble;

    if (operands.empty()) request_.is_recursive ? search_folder("") : search("-", false);
    for (const std::string& operand : operands) search_operand(operand);
    if (is_settled()) return kYes;
    return has_trouble_ || console_.status() != kFine ? kTrouble : has_matched_ ? kYes : kNo;
  }

 private:
  [[nodiscard]] bool has_bad_pattern() const {
    return run_child(words_.command({"grep", "-q"}), {.feed = [](int /*pipe*/) {}}) >= kTrouble;
  }

  [[nodiscard]] bool is_settled() const { return has_matched_ && words_.has({"-q", "--quiet", "--silent"}); }

  /// A list of patterns may be a pipe, which can be read only once.
  void copy_pattern_lists() {
    for (ForeignWords::Option& option : words_.options) {
      if (!option.is({"-f", "--file"}) || !option.value) continue;
      pattern_lists_.push_back(PlainInput(command_, *option.value).copy());
      option.value = share_with_children(pattern_lists_.back());
    }
  }

  void complain(const std::string& message) {
    has_trouble_ = true;
    if (!words_.has({"-s", "--no-messages"})) console_.fail(kFailed, message);
  }

  void search_operand(const std::string& operand) {
    const bool names_files = words_.operands.size() > 1;
    const std::optional<struct stat> status = operand == "-" ? std::nullopt : target_status(operand);
    if (!status) return search(operand, names_files);
    if (S_ISDIR(status->st_mode)) {
      if (request_.skips_folders || !request_.folders.accepts(operand, false)) return;
      if (request_.is_recursive) return search_folder(operand);
    } else if (request_.skips_devices && !S_ISREG(status->st_mode)) {
      return;
    } else if (!request_.files.accepts(operand, false)) {
      if (S_ISREG(status->st_mode) && request_.files.overlooks(operand, false))
        search(operand, names_files, Only::kTar);
      return;
    }
    search(operand, names_files);
  }

  void search_folder(const std::string& folder) {
    const auto take = [&](const std::string& path) {
      if (request_.files.accepts(path, true)) return search(path == "-" ? "./-" : path, true);
      if (!request_.files.overlooks(path, true)) return;
      if (request_.is_by_member) return search(path == "-" ? "./-" : path, true, Only::kTar);
      if (is_named_as_tar(path) && !words_.has({"-s", "--no-messages"})) console_.warn(needs_members(path));
    };
    walk_folder(folder, {.take = take,
                         .complain = [&](const std::string& message) { complain(message); },
                         .enters = [&](const std::string& path) { return request_.folders.accepts(path, true); },
                         .follows_links = request_.follows_links});
  }

  /// Such a search would find its own matches for ever.
  [[nodiscard]] bool is_own_output(const std::string& operand) const {
    struct stat output {};
    const std::optional<struct stat> input = target_status(operand);
    return input && fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode) &&
           identity_of(*input) == identity_of(output);
  }

  void search(const std::string& operand, bool names_file, Only only = Only::kAny) {
    if (is_settled()) return;
    if (is_own_output(operand) && only == Only::kTar) return;
    if (is_own_output(operand)) return complain(operand + ": input file is also the output");
    try {
      const PlainInput input(command_, operand);
      folder::PlainStream stream(input.file().descriptor(), operand, input.file().options_to_read({}));
      const std::string label = operand != "-" ? operand : request_.label.value_or("(standard input)");
      if (only == Only::kTar && !stream.starts_a_tar()) return;
      if (only == Only::kTar && !request_.is_by_member) return complain(needs_members(operand));
      if (request_.opens_tars && stream.starts_a_tar()) return search_tar(stream, label);
      std::vector<std::string> start{"grep", names_file ? "-H" : "-h"};
      if (operand != "-" || request_.label) start.push_back(label_of(label));
      search_stream(stream, start);
    } catch (const Refusal& refusal) {
      complain(refusal.what());
    } catch (...) {
      console_.report(operand, std::current_exception());
    }
  }

  void search_stream(folder::PlainStream& stream, const std::vector<std::string>& start) {
    const auto feed = [&](int descriptor) {
      DescriptorSink out(descriptor);
      for (View bytes = stream.next(); !bytes.empty(); bytes = stream.next()) out.write(bytes);
    };
    // -T takes the width of its numbers from the size of the file.
    if (!words_.has({"-T", "--initial-tab"})) return run_grep(start, {.feed = feed});
    const Descriptor copy = make_scratch_file();
    feed(copy.get());
    lseek(copy.get(), 0, SEEK_SET);
    run_grep(start, {.input = copy.get()});
  }

  [[nodiscard]] bool is_chosen(const std::string& member) const {
    for (size_t slash = member.find('/', 1); slash != std::string::npos; slash = member.find('/', slash + 1)) {
      if (!request_.folders.accepts(member.substr(0, slash), true)) return false;
    }
    return request_.files.accepts(member, true);
  }

  void search_tar(folder::PlainStream& stream, const std::string& label) {
    if (has_bad_pattern()) {
      has_trouble_ = true;
      return;
    }
    folder::TarInput input(stream);
    folder::Complaints complaints([&](folder::Trouble trouble, const std::string& message) {
      if (trouble != folder::Trouble::kWarning) console_.fail(kDamaged, label + ": " + message);
    });
    folder::TarReader tar(input, tar::LaterTars::kRead, complaints);
    std::vector<std::string> sieve = words_.command({"grep"});
    sieve.insert(sieve.end(), {"--files-with-matches", "--null", "--color=never"});
    const auto accepts = [&](const std::string& member) { return !request_.is_by_member || is_chosen(member); };
    search_members(tar, {accepts, sieve, request_.reports_every_file},
                   [&](const std::string& member, const ChildStreams& streams) {
                     if (!is_settled()) run_grep({"grep", "-H", label_of(label + ":" + member)}, streams);
                   });
  }

  void run_grep(const std::vector<std::string>& start, ChildStreams streams) {
    if (request_.separator && has_matched_) streams.heading = *request_.separator + "\n";
    const int status = run_child(words_.command(start), streams);
    // Nobody reads the output any more.
    if (status == kKilledBy + SIGPIPE) static_cast<void>(std::raise(SIGPIPE));
    has_matched_ = has_matched_ || status == kYes;
    has_trouble_ = has_trouble_ || status >= kTrouble;
  }

  Command command_;
  Console console_{command_};
  GrepRequest request_;
  ForeignWords& words_ = request_.words;
  std::vector<Descriptor> pattern_lists_;
  bool has_matched_ = false;
  bool has_trouble_ = false;
};

}  // namespace

int run_grep(const std::string& program, std::span<const std::string> arguments) {
  return Grep(program, arguments).run();
}

}  // namespace kbzip::cli
