// grep runs once for each file, which it reads from a pipe under the file's name.
#include "cli/tools/grep.hpp"

#include <csignal>
#include <vector>

#include "cli/display/console.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/identity.hpp"
#include "cli/tools/child.hpp"
#include "cli/tools/grep_request.hpp"
#include "cli/tools/plain_input.hpp"

namespace kbzip::cli {
namespace {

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
    if (may_have_many && run_child(words_.command({"grep", "-q"}), {.feed = [](int /*pipe*/) {}}) >= kTrouble)
      return kTrouble;

    if (operands.empty()) request_.is_recursive ? search_folder("") : search("-", false);
    for (const std::string& operand : operands) search_operand(operand);
    if (is_settled()) return kYes;
    return has_trouble_ || console_.status() != kFine ? kTrouble : has_matched_ ? kYes : kNo;
  }

 private:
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
    } else if (!request_.files.accepts(operand, false) || (request_.skips_devices && !S_ISREG(status->st_mode))) {
      return;
    }
    search(operand, names_files);
  }

  void search_folder(const std::string& folder) {
    const auto take = [&](const std::string& path) {
      if (request_.files.accepts(path, true)) search(path == "-" ? "./-" : path, true);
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

  void search(const std::string& operand, bool names_file) {
    if (is_settled()) return;
    if (is_own_output(operand)) return complain(operand + ": input file is also the output");
    std::vector<std::string> start{"grep", names_file ? "-H" : "-h"};
    if (operand != "-" || request_.label) start.push_back(label_of(operand != "-" ? operand : *request_.label));
    try {
      const int status = run_on(PlainInput(command_, operand), words_.command(start));
      // Nobody reads the output any more.
      if (status == kKilledBy + SIGPIPE) static_cast<void>(std::raise(SIGPIPE));
      has_matched_ = has_matched_ || status == kYes;
      has_trouble_ = has_trouble_ || status >= kTrouble;
    } catch (const Refusal& refusal) {
      complain(refusal.what());
    } catch (...) {
      console_.report(operand, std::current_exception());
    }
  }

  int run_on(const PlainInput& input, const std::vector<std::string>& call) {
    ChildStreams streams;
    if (request_.separator && has_matched_) streams.heading = *request_.separator + "\n";
    // -T takes the width of its numbers from the size of the file.
    if (!words_.has({"-T", "--initial-tab"})) {
      streams.feed = [&](int pipe) { input.write_to(pipe); };
      return run_child(call, streams);
    }
    const Descriptor copy = input.copy();
    lseek(copy.get(), 0, SEEK_SET);
    streams.input = copy.get();
    return run_child(call, streams);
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
