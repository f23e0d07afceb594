#include "cli/display/console.hpp"

#include <unistd.h>

#include <cstdio>

#include "base/bytes.hpp"
#include "base/damaged_content.hpp"
#include "cli/report/text.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

void Console::fail(Status status, const std::string& message) {
  raise_status(status);
  print_to_stderr(printable(command_.program + ": " + message) + "\n");
}

void Console::warn(const std::string& message) const {
  if (!command_.quiet) print_to_stderr(printable(command_.program + ": " + message) + "\n");
}

bool Console::report(const std::string& name, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Refusal& refusal) {
    fail(kFailed, refusal.what());
    return true;
  } catch (const DamagedContent& damage) {
    fail(kDamaged, name + ": " + damage.what());
    return true;
  } catch (const Error& error) {
    const ErrorKind kind = error.kind();
    const bool is_foreign = kind == ErrorKind::kUnknownFormat || kind == ErrorKind::kNewerFormat;
    if (is_foreign || kind == ErrorKind::kDamaged) {
      const char* salvager = name.ends_with("lz") ? "; --recover cannot help with lzip files, but lziprecover may"
                                                  : "; --recover -o FILE writes what survives";
      fail(kDamaged, name + (kind == ErrorKind::kUnknownFormat ? " is " : ": ") + error.what() +
                         (is_foreign || command_.recover ? "" : salvager));
      return is_foreign || command_.mode != Mode::kDecompress || !command_.stands_in_for_bzip2;
    }
    fail(kind == ErrorKind::kInternal ? kInternal : kFailed, name + ": " + error.what());
  } catch (const std::bad_alloc&) {
    fail(kFailed, name + ": out of memory");
  } catch (const std::exception& error) {
    fail(kInternal, name + ": internal error: " + error.what());
  }
  return false;
}

void print(std::string_view text) { DescriptorSink(STDOUT_FILENO, "standard output").write(as_view(text)); }

void print_to_stderr(std::string_view text) { static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr)); }

}  // namespace kbzip::cli
