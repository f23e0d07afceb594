#include "cli/program.hpp"

#include <fcntl.h>

#include <optional>

#include "cli/args/help.hpp"
#include "cli/batch.hpp"
#include "cli/compare.hpp"
#include "report/info_text.hpp"
#include "report/json.hpp"
#include "report/text.hpp"

namespace kbzip::cli {
namespace {

/// A file that took the number of a closed standard stream would get that stream's text written into it.
void reserve_standard_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(number, F_GETFD) < 0) open("/dev/null", number == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

void refuse_terminals(const Command& command) {
  if (command.mode == Mode::kCompress && command.writes_standard_output() && isatty(STDOUT_FILENO) != 0) {
    throw Error(ErrorKind::kInvalidOption, "I won't write compressed data to a terminal.");
  }
  const bool reads_archive =
      command.mode == Mode::kDecompress || command.mode == Mode::kTest || command.mode == Mode::kInfo;
  if (reads_archive && command.reads_standard_input() && isatty(STDIN_FILENO) != 0) {
    throw Error(ErrorKind::kInvalidOption, "I won't read compressed data from a terminal.");
  }
}

void show_info(const Command& command, Console& console) {
  for (const std::optional<std::string>& path : command.files) {
    try {
      const InputFile file(command, path);
      DescriptorSource source(file.descriptor());
      print((command.layout == Layout::kJson ? archive_json : archive_text)(display_name(path), inspect(source)));
    } catch (...) {
      if (!console.report(display_name(path), std::current_exception())) return;
    }
  }
}

Status run(const Command& command, const Launch& launch) {
  Console console(command);
  if (launch.relays_output && command.writes_standard_output()) {
    console.warn(
        "the launcher relays standard output, so a failed write cannot be seen here; use kbzip to write there");
  }
  refuse_terminals(command);
  if (command.mode == Mode::kHelp || command.mode == Mode::kVersion) {
    const std::string text = command.mode == Mode::kHelp ? help_text(printable(command.program)) : version_text();
    (command.stands_in_for_bzip2 ? print_to_stderr : print)(text);
  } else if (command.mode == Mode::kInfo) {
    show_info(command, console);
  } else if (command.mode == Mode::kCompare) {
    compare(command, console);
  } else {
    run_batch(command, launch.distributor, console);
  }
  return console.status();
}

}  // namespace

int run_program(const std::vector<std::string>& words, const Launch& launch) {
  reserve_standard_descriptors();
  watch_signals();
  const std::string program = printable(base_name(words.front()));
  try {
    return run(parse_command(words), launch);
  } catch (const Error& error) {
    print_to_stderr(program + ": " + printable(error.what()) + "\n");
    if (error.kind() == ErrorKind::kInvalidOption)
      print_to_stderr(program + ": For help, type: `" + program + " --help'.\n");
  } catch (const std::bad_alloc&) {
    print_to_stderr(program + ": out of memory\n");
  }
  return kFailed;
}

}  // namespace kbzip::cli
