// Shares out an archive's bytes among the files of its tar.
//
// Each block's packed size goes to the files that have bytes in it, by how much of it they have and by how dense a
// quick look has found them. So noise does not pass its cost on to the text beside it.
#pragma once

#include <map>
#include <string>

#include "base/input.hpp"
#include "kbzip/options.hpp"

namespace kbzip::folder {

struct Account {
  ByteRange data;      ///< In the tar.
  double density = 1;  ///< What deflate leaves of a sample.

  double packed = 0;
  std::map<std::string, u64> by_model = {};  ///< How many of its bytes each model has, in --info's words.
  u64 opened = 0;                            ///< Those in deflate streams that were undone.
  u64 stored = 0;                            ///< Those that were left as they are.

  /// Of its bytes, those that are copies from other files, and where the longest copy is from.
  u64 copied = 0;
  u64 longest_copy = 0;
  const Account* original = nullptr;
  std::string base = {};  ///< If it is from a base.
};

/// `accounts` are in the order of the tar. An archive of another format is shared out by density alone.
void share_out(Source& archive, const Options& options, std::span<Account> accounts);

}  // namespace kbzip::folder
