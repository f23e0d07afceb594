// bzip2's grammar is not getopt's or CLI11's: long flags apply after all short ones, a lone "-" is ignored, and
// pbzip2 and lbzip2 disagree on whether -S has a value. So this parser is our own.
#include "cli/args/command.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

[[noreturn]] void fail_usage(const std::string& message) { throw Error(ErrorKind::kInvalidOption, message); }

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool is_library_option(std::string_view name) {
  return is_among(name, {"format", "codec", "engine", "window", "cluster", "chunk", "clusters", "divergence", "split",
                         "threads", "memory"});
}

constexpr std::array<std::pair<std::string_view, char>, 17> kLongForms{{
    {"stdout", 'c'},
    {"decompress", 'd'},
    {"compress", 'z'},
    {"force", 'f'},
    {"test", 't'},
    {"keep", 'k'},
    {"small", 's'},
    {"quiet", 'q'},
    {"version", 'V'},
    {"license", 'L'},
    {"fast", '1'},
    {"best", '9'},
    {"verbose", 'v'},
    {"help", 'h'},
    {"loadavg", 'l'},
    {"read", 'r'},
    {"sequential", 'u'},
}};

class Parser {
 public:
  explicit Parser(const std::vector<std::string>& words) : words_(words) {}

  Command parse() {
    read_program_name(base_name(take_word("")));
    std::vector<std::pair<std::string, std::optional<std::string>>> long_flags;
    for (bool flags_ended = false; next_ < words_.size();) {
      const std::string word = take_word("");
      if (flags_ended || !word.starts_with('-')) {
        command_.files.emplace_back(word);
      } else if (word == "-") {
        // bzip2 ignores it.
        if (!command_.stands_in_for_bzip2) command_.files.emplace_back();
      } else if (word == "--") {
        flags_ended = true;
      } else if (word.starts_with("--")) {
        long_flags.push_back(split_long_flag(word));
      } else {
        read_short_flags(word);
      }
    }
    for (const auto& [name, value] : long_flags) {
      if (!(value ? read_long_value(name, *value) : read_long_flag(name))) fail_usage("Bad flag `--" + name + "'");
    }
    finish();
    return std::move(command_);
  }

 private:
  std::string take_word(const std::string& after) {
    if (next_ == words_.size()) fail_usage("`" + after + "' needs a value");
    return words_[next_++];
  }

  void set(const std::string& name, const std::string& value) {
    try {
      set_option(command_.options, name, value);
    } catch (const Error& error) {
      fail_usage("Bad value for " + name + ": " + error.what());
    }
    command_.settings.emplace_back(name, value);
  }

  void read_program_name(const std::string& name) {
    const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
    command_.program = name;
    command_.stands_in_for_bzip2 = has("zip2") || has("ZIP2") || has("zcat") || has("z2cat");
    if (command_.stands_in_for_bzip2) command_.options.format = Format::kBz2;
    command_.to_stdout = has("zcat") || has("z2cat") || has("ZCAT") || has("Z2CAT");
    if (command_.to_stdout || has("unzip") || has("UNZIP")) command_.mode = Mode::kDecompress;
  }

  std::pair<std::string, std::optional<std::string>> split_long_flag(const std::string& word) {
    const std::size_t equals = word.find('=');
    const std::string name = word.substr(2, equals - 2);
    if (equals != std::string::npos) return {name, word.substr(equals + 1)};
    if (is_library_option(name) || is_among(name, {"range", "report"})) return {name, take_word(word)};
    return {name, std::nullopt};
  }

  void read_short_flags(const std::string& word) {
    for (std::size_t i = 1; i < word.size(); ++i) {
      const char letter = word[i];
      if (letter == 'S') {
        i = std::min(word.find_first_not_of("0123456789", i + 1), word.size()) - 1;
      } else if (std::string_view("npbm").find(letter) != std::string_view::npos) {
        const std::size_t end = std::min(word.find_first_not_of("0123456789", i + 1), word.size());
        if (end == i + 1 && end < word.size()) fail_usage("Bad flag `" + word + "'");
        read_short_value(letter, end == i + 1 ? take_word(word) : word.substr(i + 1, end - i - 1));
        i = end - 1;
      } else if (!read_letter(letter)) {
        fail_usage("Bad flag `" + word + "'");
      }
    }
  }

  void read_short_value(char letter, const std::string& value) {
    if (letter == 'b') {
      highest_level_ = static_cast<int>(std::clamp<std::uint64_t>(parse_size(value), 1, highest_level_));
    } else if (letter == 'm') {
      // pbzip2 counts only its buffers, so its users give figures that no whole process could keep to.
      constexpr std::uint64_t kLeast = 64;
      set("memory", std::to_string(std::max(parse_size(value), kLeast)) + "M");
    } else {
      set("threads", value);
    }
  }

  bool read_letter(char letter) {
    switch (letter) {
      case 'c':
        command_.to_stdout = true;
        break;
      case 'd':
        command_.mode = Mode::kDecompress;
        break;
      case 'z':
        command_.mode = Mode::kCompress;
        break;
      case 't':
        command_.mode = Mode::kTest;
        break;
      case 'f':
        command_.force = true;
        break;
      case 'k':
        command_.keep = true;
        break;
      case 'q':
        command_.quiet = true;
        break;
      case 'v':
        command_.verbose = true;
        break;
      case 's':
        highest_level_ = std::min(highest_level_, 2);
        break;
      case 'l':
        spare_busy_cpus_ = true;
        break;
      case 'u':
        command_.options.fill_blocks = true;
        break;
      case 'r':
        break;  // pbzip2 reads ahead to share out a small file, which happens here anyway.
      case 'h':
        overriding_mode_ = Mode::kHelp;
        break;
      case 'V':
      case 'L':
        overriding_mode_ = Mode::kVersion;
        break;
      default:
        if (letter < '0' || letter > '9') return false;
        set("level", {letter});
    }
    return true;
  }

  bool read_long_flag(const std::string& name) {
    for (const auto& [form, letter] : kLongForms) {
      if (name == form) return read_letter(letter);
    }
    if (name == "info" || name == "compare") {
      overriding_mode_ = overriding_mode_.value_or(name == "info" ? Mode::kInfo : Mode::kCompare);
    } else if (name == "json" || name == "csv") {
      command_.layout = name == "json" ? Layout::kJson : Layout::kCsv;
    } else if (name == "verify" || name == "no-verify") {
      command_.verify = name == "verify";
    } else if (name == "recover") {
      command_.recover = true;
    } else {
      return is_among(name, {"repetitive-fast", "repetitive-best", "exponential"});
    }
    return true;
  }

  bool read_long_value(const std::string& name, const std::string& value) {
    if (is_library_option(name)) {
      set(name, value);
    } else if (name == "range") {
      const std::size_t colon = value.find(':');
      if (colon == std::string::npos) fail_usage("--range takes OFFSET:LENGTH");
      const std::string length = value.substr(colon + 1);
      command_.range = {parse_size(value.substr(0, colon)), length.empty() ? UINT64_MAX : parse_size(length)};
    } else if (name == "report") {
      command_.report = value;
    } else if (name == "ignore-trailing-garbage" && is_among(value, {"0", "1"})) {
      command_.refuse_trailing_garbage = value == "0";
    } else {
      return false;
    }
    return true;
  }

  void finish() {
    const Options& options = command_.options;
    if (highest_level_ < (options.level < 0 ? 9 : options.level)) set("level", std::to_string(highest_level_));
    if (double load = 0; spare_busy_cpus_ && getloadavg(&load, 1) == 1) {
      const long idle = std::max(1L, static_cast<long>(available_threads()) - std::lround(load));
      set("threads", std::to_string(options.threads == 0 ? idle : std::min<long>(idle, options.threads)));
    }
    if (command_.mode == Mode::kTest && command_.to_stdout) fail_usage("-c and -t cannot be used together.");
    // Part of a file must never take the place of the whole.
    if ((command_.range || command_.recover) && command_.mode != Mode::kTest) {
      command_.mode = Mode::kDecompress;
      command_.to_stdout = true;
    }
    command_.mode = overriding_mode_.value_or(command_.mode);
    if (command_.files.empty()) command_.files.emplace_back();
    if (command_.mode != Mode::kHelp && command_.mode != Mode::kVersion) check_combinations();
  }

  void check_combinations() const {
    const bool compares = command_.mode == Mode::kCompare;
    const Options& options = command_.options;
    if (options.level == 0 && options.format == Format::kBz2) fail_usage("Bad flag `-0'");
    if (command_.range && command_.recover) fail_usage("--range and --recover cannot be used together.");
    if (!compares && (command_.report || command_.layout == Layout::kCsv))
      fail_usage("--csv and --report need --compare.");
    if (!compares && command_.mode != Mode::kInfo && command_.layout == Layout::kJson)
      fail_usage("--json needs --info or --compare.");
    if (compares && command_.reads_standard_input()) fail_usage("--compare needs a file.");
    if (command_.mode == Mode::kCompress && options.codec != Codec::kBzip2 && options.format != Format::kKbz) {
      fail_usage("--codec needs --format kbz.");
    }
  }

  const std::vector<std::string>& words_;
  std::size_t next_ = 0;
  Command command_;
  std::optional<Mode> overriding_mode_;
  int highest_level_ = 9;
  bool spare_busy_cpus_ = false;
};

}  // namespace

std::vector<std::string> collect_words(int argc, const char* const* argv) {
  std::vector<std::string> words{argc > 0 ? argv[0] : "kbzip"};
  for (const char* variable : {"BZIP2", "BZIP"}) {
    const char* value = std::getenv(variable);
    std::istringstream text(value != nullptr ? value : "");
    for (std::string word; text >> word;) words.push_back(word);
  }
  if (argc > 1) words.insert(words.end(), argv + 1, argv + argc);
  return words;
}

Command parse_command(const std::vector<std::string>& words) { return Parser(words).parse(); }

std::string base_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace kbzip::cli
