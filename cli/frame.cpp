#include "cli/frame.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "cli/display/console.hpp"
#include "cli/files/signals.hpp"
#include "cli/report/text.hpp"
#include "kbzip/error.hpp"

namespace kbzip::cli {
namespace {

/// A file that took the number of a closed standard stream would get that stream's text written into it.
void reserve_standard_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(number, F_GETFD) < 0) open("/dev/null", number == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int run_in_frame(const std::string& program, int failure, const std::function<int()>& work) {
  reserve_standard_descriptors();
  watch_signals();
  const auto say = [&](const std::string& text) { print_to_stderr(printable(program + ": " + text) + "\n"); };
  try {
    return work();
  } catch (const Error& error) {
    say(error.what());
    if (error.kind() == ErrorKind::kInvalidOption) say("For help, type: `" + program + " --help'.");
  } catch (const std::runtime_error& error) {
    say(error.what());
  } catch (const std::bad_alloc&) {
    say("out of memory");
  }
  return failure;
}

}  // namespace kbzip::cli
