#include "cli/program.hpp"

#include <optional>
#include <span>

#include "cli/args/help.hpp"
#include "cli/batch.hpp"
#include "cli/compare.hpp"
#include "cli/files/devices.hpp"
#include "cli/frame.hpp"
#include "cli/inputs.hpp"
#include "cli/listing.hpp"
#include "cli/repair.hpp"
#include "cli/report/text.hpp"
#include "cli/tools/tools.hpp"

namespace kbzip::cli {
namespace {

void refuse_terminals(const Command& command) {
  if (command.writes_standard_output()) refuse_terminal_output(command, STDOUT_FILENO);
  if (command.reads_archives() && command.reads_standard_input() && isatty(STDIN_FILENO) != 0) {
    throw Error(ErrorKind::kInvalidOption, "I won't read compressed data from a terminal.");
  }
}

void show_text(const Command& command) {
  const std::string program = printable(command.program);
  if (command.mode == Mode::kGenerate)
    return print(generated_text(command.generated, {"kbzip", "kbzip2", "kbzcat", "kbzip-mpi"}, flag_groups()));
  const std::string text = command.mode == Mode::kVersion
                               ? version_text()
                               : (command.mode == Mode::kHelp ? help_text : long_help_text)(program);
  (command.stands_in_for_bzip2 && command.mode != Mode::kLongHelp ? print_to_stderr : print)(text);
}

Status run(Command command, const Launch& launch) {
  if (command.mode >= Mode::kHelp) {
    show_text(command);
    return kFine;
  }
  Console console(command);
  if (!command.warning.empty()) console.warn(command.warning);
  settle_inputs(command, console);
  if (launch.relays_output && command.writes_standard_output()) {
    console.warn(
        "the launcher relays standard output, so a failed write cannot be seen here; use kbzip to write there");
  }
  refuse_terminals(command);
  if (command.mode == Mode::kInfo || command.mode == Mode::kList || command.mode == Mode::kMembers) {
    describe_archives(command, console);
  } else if (command.mode == Mode::kRepair) {
    repair_archives(command, console);
  } else if (command.mode == Mode::kCompare) {
    compare(command, console);
  } else {
    run_batch(command, launch.distributor, console);
  }
  return console.status();
}

}  // namespace

int run_program(const std::vector<std::string>& words, const Launch& launch) {
  const std::string program = base_name(words.front());
  if (const std::optional<int> status = run_tool(program, std::span(words).subspan(1))) return *status;
  return run_in_frame(program, kFailed, [&] { return run(parse_command(words), launch); });
}

}  // namespace kbzip::cli
