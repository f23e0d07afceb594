// Ways to cut text into records. Each is exact on any bytes: what fits no record passes through as fixed text.
#pragma once

#include <optional>
#include "model/split/records/cut_text.hpp"

namespace kbzip::records {

/// Rows with different numbers of cells share no column if they are of interleaved tables.
enum class Tables { kOne, kInterleaved };

/// Rows of cells between separators.
CutText cut_table(View text, u8 separator, Tables tables);

/// The tuples of SQL's INSERT.
CutText cut_tuples(View text);

struct WordRules {
  size_t
      fields;  ///< So many words of each line are cells. The rest is a message, in which only the words that vary are.
  bool is_padded;  ///< Runs of spaces line the words up.
};

/// Lines of words, as in logs and padded tables. A word in quotes or brackets may hold spaces.
CutText cut_words(View text, const WordRules& rules);

/// Short lines in which only the numbers vary, such as the names of reads. Each run of digits is a cell.
CutText cut_numbered(View text);

/// Nothing unless the lines are alike enough.
std::optional<WordRules> guess_word_rules(View sample);

}  // namespace kbzip::records
