#pragma once

#include "archive/extractor.hpp"
#include "archive/packing.hpp"
#include "cli/args/flags.hpp"

namespace kbzip::cli {

/// What kbztar's arguments ask for. Its modes are kCompress for -c, kDecompress for -x and kMembers for -t.
struct TarRequest : Request {
  /// Throws an Error for words that make no sense.
  explicit TarRequest(std::vector<std::string> arguments);

  void choose_once(Mode chosen);
  void add_operand(const std::string& path) { operands.push_back({folder, path}); }

  /// Gives the options the format that the archive's name asks for, and checks them.
  void settle_for_writing();

  std::optional<std::string> archive;  ///< Nothing stands for a standard stream.
  std::string folder;                  ///< Where the -C so far lead.
  std::vector<folder::Root> operands;
  bool has_list = false;
  char list_separator = '\n';
  std::vector<folder::Root> lists;  ///< Of -T.
  folder::WalkSettings walk;
  folder::ExtractSettings extraction;
  folder::Order order = folder::Order::kByContent;

 private:
  void read_flags(std::vector<std::string> words);
  void read_lists();
};

const std::vector<FlagGroup>& tar_flag_groups();

}  // namespace kbzip::cli
