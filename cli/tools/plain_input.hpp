#pragma once

#include <string>

#include "base/bytes.hpp"
#include "cli/files/input_file.hpp"

namespace kbzip::cli {

/// As grep and diff have them.
enum ToolStatus : u8 { kYes, kNo, kTrouble };

/// What messages and file rules need to know of kbzgrep and its kin, which only read.
Command reading_command(const std::string& program);

/// A file or "-", which is decoded if it is an archive.
class PlainInput {
 public:
  PlainInput(const Command& command, const std::string& operand)
      : file_(command, operand == "-" ? std::nullopt : std::optional(operand)) {}

  [[nodiscard]] const InputFile& file() const { return file_; }

  void write_to(int descriptor) const;

  /// In a temporary file.
  [[nodiscard]] Descriptor copy() const;

 private:
  InputFile file_;
};

/// The flag that makes grep or diff print this name.
std::string label_of(const std::string& operand);

}  // namespace kbzip::cli
