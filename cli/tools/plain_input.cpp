#include "cli/tools/plain_input.hpp"

#include "api/repairing.hpp"
#include "cli/report/text.hpp"

namespace kbzip::cli {

Command reading_command(const std::string& program) {
  Command command;
  command.program = program;
  command.mode = Mode::kTest;
  return command;
}

void PlainInput::write_to(int descriptor) const {
  DescriptorSource in(file_.descriptor());
  DescriptorSink out(descriptor);
  decompress_or_copy(in, out, file_.options_to_read({}), display_name(file_.path()));
}

Descriptor PlainInput::copy() const {
  Descriptor scratch = make_scratch_file();
  write_to(scratch.get());
  return scratch;
}

std::string label_of(const std::string& operand) {
  // The tool prints it as it is.
  return "--label=" + (isatty(STDOUT_FILENO) != 0 ? printable(operand) : operand);
}

}  // namespace kbzip::cli
