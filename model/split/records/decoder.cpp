#include "model/split/records/decoder.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>
#include "model/split/records/column_decoder.hpp"
#include "model/split/records/record_writer.hpp"
#include "model/split/residuals/byte_code.hpp"

namespace kbzip::records {
namespace {

/// How other columns use one as their key.
enum KeyUse : u8 { kByText = 1, kByNumber = 2 };

struct Counts {
  size_t columns;
  size_t records;
  size_t cells;
};

Counts read_counts(View parameters, size_t size) {
  ByteReader in(parameters);
  in.varint();
  return {in.varint(kMaxColumns), in.varint(size), in.varint(size + 1)};
}

class Decoder {
 public:
  Decoder(const Counts& counts, Streams streams, size_t size)
      : size_(size), stored_(counts.columns), decoded_(counts.columns), rows_(counts.columns) {
    read_directory(streams);
    read_records(counts, streams);
  }

  /// In rounds: a column comes one round after its key.
  void decode_columns(Executor& executor) {
    find_rows();
    std::vector<Array<u32>> key_numbers(stored_.size());
    std::vector<u8> is_done(stored_.size());
    for (size_t left = stored_.size(); left > 0;) {
      std::vector<size_t> round;
      for (size_t i = 0; i < stored_.size(); ++i) {
        if (is_done[i] == 0 && (!has_key(stored_[i].link) || is_done[stored_[i].key] != 0)) round.push_back(i);
      }
      require(!round.empty(), "columns are each other's keys");
      executor.for_each(round.size(), [&](size_t turn) {
        const size_t i = round[turn];
        const StoredColumn& stored = stored_[i];
        if (!has_key(stored.link)) {
          decoded_[i] = decode_column(stored, cell_counts_[i], {}, {}, size_);
        } else {
          const DecodedColumn& key = decoded_[stored.key];
          const Array<u32> keys = keys_for(i, stored.link == Link::kOffset ? key.cells : key_numbers[stored.key]);
          decoded_[i] = decode_column(stored, cell_counts_[i], keys, key.numbers, size_);
        }
        if ((is_key_[i] & kByText) != 0) key_numbers[i] = number_cells(decoded_[i]);
      });
      for (const size_t i : round) is_done[i] = 1;
      left -= round.size();
    }
  }

  void write(ByteWriter& out) const { write_records(shapes_, records_, decoded_, cell_counts_, out); }

 private:
  void read_directory(Streams streams) {
    require(streams.size() >= kFirstOwn, "a split has the wrong number of streams");
    ByteReader directory(streams[kDirectory]);
    std::vector<ByteReader> pools = readers_of(streams.subspan(kFirstPool, kPartCount));
    size_t next_own = kFirstOwn;
    is_key_.resize(stored_.size());
    for (StoredColumn& stored : stored_) {
      stored = read_description(directory, stored_.size());
      if (has_key(stored.link)) is_key_[stored.key] |= stored.link == Link::kOffset ? kByNumber : kByText;
      for (size_t part = 0; part < kPartCount; ++part) {
        const size_t length = directory.varint();
        require(length != 0 || next_own < streams.size(), "a column has no stream");
        stored.parts[part] = length == 0 ? streams[next_own++] : pools[part].take(length - 1);
      }
    }
    for (size_t i = 0; i < stored_.size(); ++i) stored_[i].keeps_numbers = (is_key_[i] & kByNumber) != 0;
  }

  [[nodiscard]] const Step* first_step(size_t shape) const { return &shapes_.steps[shapes_.first_steps[shape]]; }

  void read_shape(ByteReader& in) {
    Bytes& literals = shapes_.literals;
    shapes_.first_steps.push_back(shapes_.steps.size());
    for (ShapeCode code = kCell; code != kEnd;) {
      Step step{static_cast<u32>(literals.size()), 0, 0, 0, kEnd};
      u8 byte = in.byte();
      for (; byte == kEscape || byte >= kFirstLiteral; byte = in.byte())
        literals.push_back(byte == kEscape ? in.byte() : byte);
      step.literal_size = literals.size() - step.literal_start;
      step.code = static_cast<ShapeCode>(byte);
      code = step.code;
      require(code == kEnd || !stored_.empty(), "a cell has no column");
      if (code != kEnd) step.column = in.varint(stored_.size() - 1);
      if (code > kCell) step.offset = in.varint(size_);
      shapes_.steps.push_back(step);
    }
  }

  void read_records(const Counts& counts, Streams streams) {
    ByteReader shapes(streams[kShapes]);
    ByteReader codes(streams[kShapeCodes]);
    std::vector<size_t> uses;
    for (size_t i = 0; i < counts.records; ++i) {
      const u64 code = read_residual(codes);
      require(code <= uses.size(), "a record has no shape");
      if (code == 0) {
        uses.push_back(0);
        read_shape(shapes);
      }
      const size_t shape = code == 0 ? uses.size() - 1 : code - 1;
      ++uses[shape];
      records_.push_back(shape);
    }

    cell_counts_.resize(stored_.size());
    for (size_t shape = 0; shape < uses.size(); ++shape) {
      for (const Step* step = first_step(shape); step->code != kEnd; ++step) cell_counts_[step->column] += uses[shape];
    }
    require(std::accumulate(cell_counts_.begin(), cell_counts_.end(), size_t{0}) == counts.cells,
            "the records do not have the stated number of cells");
  }

  /// Only keys and the columns that lean on them need to know their records.
  void find_rows() {
    std::vector<u32*> next(stored_.size());
    for (size_t i = 0; i < stored_.size(); ++i) {
      if (is_key_[i] != 0 || has_key(stored_[i].link)) next[i] = rows_[i].reset(cell_counts_[i]);
    }
    if (std::ranges::all_of(is_key_, [](u8 uses) { return uses == 0; })) return;
    // Those columns of each shape, one list after another.
    Array<u16> listed;
    Array<u32> list_starts(1, 0);
    for (const Step& step : shapes_.steps) {
      if (step.code == kEnd) {
        list_starts.push_back(listed.size());
      } else if (next[step.column] != nullptr) {
        listed.push_back(step.column);
      }
    }
    for (u32 row = 0; row < records_.size(); ++row) {
      const u32 end = list_starts[records_[row] + 1];
      for (u32 i = list_starts[records_[row]]; i < end; ++i) *next[listed[i]]++ = row;
    }
  }

  /// If the key column ends early, so do these.
  [[nodiscard]] Array<u32> keys_for(size_t column, std::span<const u32> key_numbers) const {
    const Array<u32>& key_rows = rows_[stored_[column].key];
    std::span<const u32> rows = rows_[column];
    if (key_numbers.size() < key_rows.size())
      rows = {rows.begin(), std::ranges::lower_bound(rows, key_rows[key_numbers.size()])};
    return align_keys(rows, key_rows, key_numbers);
  }

  size_t size_;
  std::vector<StoredColumn> stored_;
  std::vector<DecodedColumn> decoded_;
  std::vector<Array<u32>> rows_;
  std::vector<u8> is_key_;
  std::vector<size_t> cell_counts_;
  Shapes shapes_;
  Array<u32> records_;  // Each one's shape.
};

}  // namespace

void undo(View parameters, Streams streams, ByteWriter& out, Executor& executor) {
  Decoder decoder(read_counts(parameters, out.room()), streams, out.room());
  decoder.decode_columns(executor);
  decoder.write(out);
}

u64 undo_memory(View parameters, size_t size) {
  // A cell's entry, that entry's start, its record and its key.
  constexpr u64 kBytesPerCell = 16;
  Counts counts{};
  survives([&] { counts = read_counts(parameters, size); });
  return size + kBytesPerCell * counts.cells + 2 * sizeof(u32) * counts.records;
}

}  // namespace kbzip::records
