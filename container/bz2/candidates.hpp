// A .bz2 does not say where its blocks are, so every marker is a candidate and is decoded on speculation.
// The writer, who knows where the last block ended, takes the one that starts there and drops the others.
#pragma once

#include <memory>
#include <mutex>

#include "container/read_ahead.hpp"
#include "model/codec/bzip2/block_decoder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

/// A stretch of the input. It owns the blocks that start before `owned_end`, and holds all their bytes.
/// Positions are in bits from the start of the input.
struct Bz2Stretch {
  Bytes bytes;
  u64 start = 0;
  u64 owned_end = 0;
  bool is_last = false;
  /// The input paused at its end. Blocks from `owned_end` on are tried too, and come again in the next stretch.
  bool is_paused = false;

  [[nodiscard]] u64 end() const { return start + bytes.size() * 8; }
  [[nodiscard]] HighBitReader reader_at(u64 position) const { return {bytes, position - start}; }
};

class Bz2Candidate {
 public:
  std::shared_ptr<const Bz2Stretch> stretch;
  /// Of the marker. Every stretch ends with an item that has none, so that the writer sees all of them.
  std::optional<u64> position;

  // Set by `decode`.
  u64 end = 0;
  size_t block_size = 0;
  u32 crc = 0;
  std::string error;     ///< Empty if the block is good.
  bool ran_out = false;  ///< The error may only be that the stretch ends.

  void decode(Engine engine);
  /// Hands over a good block's bytes.
  void emit(const bzip2::Emit& write) const;

 private:
  enum class Form { kExpanded, kShort, kForLibbz2 };
  void take_through_libbz2();
  void take(const bzip2::ShortBlock& block, Engine engine);

  Form form_ = Form::kExpanded;
  Bytes bytes_;
};

class Bz2CandidateReader {
 public:
  explicit Bz2CandidateReader(Session& session);

  [[nodiscard]] const RunSettings& settings() const { return settings_; }
  std::optional<Bz2Candidate> next(Admission& admission);
  [[nodiscard]] ReadAhead& read_ahead() { return read_ahead_; }

 private:
  /// The bytes of a finished stretch. Clearing fresh pages for each would be a third of the reader's work.
  struct Spare {
    std::mutex mutex;
    Bytes bytes;
  };

  std::shared_ptr<Bz2Stretch> new_stretch();
  void fill(Bz2Stretch& stretch);
  void read_stretch();

  Input& in_;
  RunSettings settings_;
  ReadAhead read_ahead_;
  std::shared_ptr<Spare> spare_ = std::make_shared<Spare>();
  std::shared_ptr<const Bz2Stretch> stretch_;
  std::vector<u64> markers_;
  size_t next_ = 1;
};

}  // namespace kbzip
