// ELF's tables, for any architecture. Relocations, symbols and frames become columns. The index of the frames, the
// hashes of the symbols and the pointers that relocations repeat are computed, and only their errors are kept.
#include "model/split/code/executables.hpp"
#include "model/split/residuals/byte_code.hpp"

namespace kbzip {
namespace {

using namespace code;

enum Stream : u8 {
  kFiles = kFirstItemStream,
  kOffsets,
  kInfos,
  kAddends,
  kNameOffsets,
  kValues,
  kSizes,
  kCommonRecords,
  kFunctionGaps,
  kFunctionSizes,
  kHandlers,
  kFrameBodies,
  kNames,
  kErrors,
  kStreamCount
};

struct Column {
  u8 size;
  Stream stream;
  bool takes_steps;  // From the row before.
};

/// Empty unless the table has rows.
std::vector<Column> columns_of(const Table& table) {
  const auto word = static_cast<u8>(table.word());
  const Column offset{word, kOffsets, true};
  const Column info{word, kInfos, true};
  const Column name{4, kNameOffsets, true};
  const Column binding{4, kInfos, false};
  const Column value{word, kValues, true};
  const Column size{word, kSizes, false};
  if (table.kind() == kRelocationsWithAddends) return {offset, info, {word, kAddends, true}};
  if (table.kind() == kRelocations) return {offset, info};
  if (table.kind() != kSymbols && table.kind() != kDynamicSymbols) return {};
  return word == 8 ? std::vector{name, binding, value, size} : std::vector{name, value, size, binding};
}

/// One function serves both directions, since each field is coded as its difference from a prediction.
template <bool kEncodes>
class TableCoder {
 public:
  using Ends = std::conditional_t<kEncodes, std::vector<Bytes>, std::vector<ByteReader>>;

  /// A decoder's `out` is where the table's bytes are.
  TableCoder(Ends& streams, const Table& table, u8* out = nullptr) : streams_(streams), table_(table), out_(out) {}

  void code() {
    if (table_.kind() == kFrames) return code_frames();
    const std::vector<Column> columns = columns_of(table_);
    size_t row_size = 0;
    for (const Column& column : columns) row_size += column.size;
    for (size_t rows = columns.empty() ? 0 : left() / row_size; rows > 0; --rows) {
      for (const Column& column : columns) {
        const bool has_row_before = at_ >= row_size && column.takes_steps;
        code_field(column.stream, column.size, has_row_before ? table_.get(at_ - row_size, column.size) : 0);
      }
    }
    code_bytes(table_.kind() == kSymbolNames ? kNames : kErrors, left());
  }

 private:
  [[nodiscard]] size_t left() const { return table_.bytes.size() - at_; }

  u64 code_number(Stream stream, u64 number) {
    if constexpr (kEncodes) put_residual(streams_[stream], number);
    if constexpr (!kEncodes) number = read_residual(streams_[stream]);
    return number;
  }

  void code_bytes(Stream stream, size_t count) {
    if constexpr (kEncodes) streams_[stream].append(table_.bytes.subspan(at_, count));
    if constexpr (!kEncodes) std::ranges::copy(streams_[stream].take(count), out_ + at_);
    at_ += count;
  }

  void put(u64 value, size_t size) {
    if constexpr (!kEncodes)
      size == 8 ? store(out_ + at_, table_.in_order(value, 8)) : store<u32>(out_ + at_, table_.in_order(value, 4));
    at_ += size;
  }

  u64 code_field(Stream stream, size_t size, u64 predicted) {
    const u64 step = kEncodes ? table_.get(at_, size) - predicted : 0;
    const u64 value = predicted + unzigzag(code_number(stream, size == 8 ? zigzag(step) : zigzag<u32>(step)));
    put(value, size);
    return value;
  }

  void code_frames() {
    constexpr u32 kAlignment = 16;
    constexpr u8 kHandlerSize = 4;
    // Places in the table, which pointers count from their own.
    u32 common_record = 0;
    u32 handler = 0;
    u32 function_end = 0;
    while (left() != 0) {
      const Frame frame = kEncodes ? frame_at(table_, at_) : Frame{};
      const u64 code = code_number(kFrameBodies, 2 * frame.size + (frame.describes_function ? 0 : 1));
      const size_t size = code / 2;
      require(size <= left() && size >= (code % 2 == 0 ? Frame::kFixedSize : 1), "a frame does not fit its table");
      const size_t end = at_ + size;
      if (code % 2 == 0) {
        put(size - 4, 4);
        const auto here = static_cast<u32>(at_);
        common_record = here - code_field(kCommonRecords, 4, here - common_record);
        const u32 expected_start =
            ((function_end + table_.address + kAlignment - 1) & (0 - kAlignment)) - table_.address;
        function_end = here + 4 + code_field(kFunctionGaps, 4, expected_start - (here + 4));
        function_end += code_field(kFunctionSizes, 4, 0);
        // The length of what follows tells whether it is a pointer to the function's exception handlers.
        if (end - at_ > kHandlerSize) {
          code_bytes(kFrameBodies, 1);
          const auto place = static_cast<u32>(at_);
          if (table_.bytes[at_ - 1] == kHandlerSize) handler = place + code_field(kHandlers, 4, handler - place);
        }
      }
      code_bytes(kFrameBodies, end - at_);
    }
  }

  Ends& streams_;
  const Table& table_;
  u8* out_;
  size_t at_ = 0;
};

void add_file(View data, Items items, std::vector<Bytes>& streams) {
  std::vector<Table> tables;
  put_varint(streams[kFiles], items.size());
  u64 end = 0;
  for (const Item& item : items) {
    tables.push_back({item.in(data), item.form, item.address});
    streams[kFiles].push_back(item.form);
    put_varint(streams[kFiles], zigzag(item.address - end));
    end = item.address + item.span.size();
  }
  for (const Table& table : tables) {
    Bytes errors(table.kind() >= kSymbolHashes ? table.bytes : View());
    toggle_prediction(table, tables, errors);
    TableCoder<true>(streams, errors.empty() ? table : Table{errors, table.type, table.address}).code();
  }
}

Parts apply(View data, Items items, const Environment& /*environment*/) {
  Parts parts = place_items(data, items, {Kind::kMap});
  while (parts.streams.size() < kStreamCount) parts.add({}, {Kind::kCells});
  while (!items.empty()) {
    const Items file = first_file(items);
    add_file(data, file, parts.streams);
    items = items.subspan(file.size());
  }
  return parts;
}

void restore_file(std::span<const MutableView> places, std::vector<ByteReader>& in) {
  std::vector<Table> tables;
  u64 end = 0;
  for (const MutableView place : places) {
    const Table table{place, in[kFiles].byte(), end + unzigzag(in[kFiles].varint())};
    require(table.kind() < kTableTypes && table.type < 2 * kIsBigEndian, "a table is of no known type");
    end = table.address + place.size();
    TableCoder<false>(in, table, place.data()).code();
    tables.push_back(table);
  }
  for (size_t i = 0; i < tables.size(); ++i) toggle_prediction(tables[i], tables, places[i]);
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  const std::vector<MutableView> places = read_places(streams, out);
  std::vector<ByteReader> in = readers_of(streams);
  for (std::span rest(places); !rest.empty();) {
    const size_t count = in[kFiles].varint(std::min(rest.size(), kMostTablesInFile));
    restore_file(rest.first(count), in);
    rest = rest.subspan(count);
  }
  out.claim(out.room());
}

constexpr ItemParser kParser{.description = "ELF tables",
                             .signatures = executable_signatures,
                             .find = find_elf_tables,
                             .apply = apply,
                             .undo = undo,
                             .undo_memory = size_times<1>,
                             .smallest_group = 4 * kKiB,
                             .check = ItemParser::Check::kByUndoing,
                             .holes = ItemParser::Holes::kNone,
                             .content = ItemParser::Content::kPlain};

}  // namespace

Split elf_split() { return item_split<kParser>(); }

}  // namespace kbzip
