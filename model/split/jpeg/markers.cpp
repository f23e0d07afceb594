#include "model/split/jpeg/markers.hpp"

#include <numeric>

#include "model/split/jpeg/standard_tables.hpp"

namespace kbzip::jpeg {
namespace {

enum Marker : u8 {
  kBaseline = 0xC0,
  kExtended = 0xC1,
  kProgressive = 0xC2,
  kHuffmanTables = 0xC4,
  kEndOfImage = 0xD9,
  kStartOfScan = 0xDA,
  kQuantisationTables = 0xDB,
  kRestartInterval = 0xDD,
  kFirstApplication = 0xE0,
};
// Each scan takes a pass over all blocks. Encoders write about ten.
constexpr size_t kMostScans = 64;
constexpr size_t kMostSegments = 4096;
constexpr u64 kWorkPerSegment = 16;
constexpr size_t kTableSlots = 4;
constexpr const char* kNotUnderstood = "a picture has a header that is not understood";

u32 read_u16(ByteReader& in) { return __builtin_bswap16(in.fixed<u16>()); }

class MarkerReader {
 public:
  MarkerReader(View file, ScanData scan_data, Rules rules)
      : file_(file), in_(file), scan_data_(scan_data), is_lenient_(rules == Rules::kLenient) {
    if (is_lenient_) tables_ = {{{kLumaDc, kChromaDc}, {kLumaAc, kChromaAc}}};
  }

  /// Reports damage where it cannot go on.
  void read() {
    require(as_text(file_).starts_with(kSignature), kNotUnderstood);
    in_.take(2);
    for (size_t count = 0; count < kMostSegments; ++count) {
      const bool is_stray = in_.byte() != 0xFF || as_text(in_.rest()).starts_with('\0');
      require(!is_stray || is_lenient_, kNotUnderstood);
      ++work;
      // Any number of FF may stand before a marker.
      if (is_stray || as_text(in_.rest()).starts_with('\xFF')) continue;
      const u8 marker = in_.byte();
      if (marker == kEndOfImage) break;
      ByteReader segment(in_.take(read_u16(in_) - size_t{2}));
      work += kWorkPerSegment + (marker < kFirstApplication ? segment.rest().size() : 0);
      read_segment(marker, segment);
    }
    picture.size = position();
  }

  Picture picture;
  u64 work = 0;

 private:
  [[nodiscard]] size_t position() const { return file_.size() - in_.rest().size(); }

  void read_segment(u8 marker, ByteReader& in) {
    if (marker >= kBaseline && marker <= kProgressive) return read_frame(marker, in);
    if (marker == kHuffmanTables) return read_huffman_tables(in);
    if (marker == kQuantisationTables) return read_steps(in);
    if (marker == kStartOfScan) return read_scan(in);
    if (marker == kRestartInterval) restart_interval_ = read_u16(in);
    require(marker == kRestartInterval || marker >= kFirstApplication, kNotUnderstood);
  }

  void read_frame(u8 marker, ByteReader& in) {
    constexpr u32 kMostInMcu = 4;
    require(picture.components.empty() && in.byte() == 8, kNotUnderstood);
    const u32 height = read_u16(in);
    const u32 width = read_u16(in);
    const size_t count = in.byte();
    require(height != 0 && width != 0 && count >= 1 && count <= kMostComponents, kNotUnderstood);
    u32 widest = 1;
    u32 highest = 1;
    for (size_t i = 0; i < count; ++i) {
      const View field = in.take(3);
      // A lone component has an MCU of one block, whatever it states.
      const Component component{field[0], count == 1 ? 1U : field[1] / 16U, count == 1 ? 1U : field[1] % 16U, field[2]};
      require(component.across - 1 < kMostInMcu && component.down - 1 < kMostInMcu && component.table < kTableSlots,
              kNotUnderstood);
      widest = std::max(widest, component.across);
      highest = std::max(highest, component.down);
      picture.components.push_back(component);
    }
    for (Component& component : picture.components) {
      component.columns = divide_up(width * component.across, 8 * widest);
      component.rows = divide_up(height * component.down, 8 * highest);
    }
    picture.is_progressive = marker == kProgressive;
    picture.mcu_columns = divide_up(width, 8 * widest);
    picture.mcu_rows = divide_up(height, 8 * highest);
  }

  void read_huffman_tables(ByteReader& in) {
    while (!in.at_end()) {
      const u8 slot = in.byte();
      const View counts = in.take(kLongestCode);
      const View symbols = in.take(std::accumulate(counts.begin(), counts.end(), size_t{0}));
      u32 codes = 0;
      for (const u8 count : counts) codes = 2 * codes + count;
      require(slot / 16 < 2 && slot % 16 < kTableSlots && codes <= 1U << kLongestCode, kNotUnderstood);
      tables_[slot / 16][slot % 16] = {counts.data(), counts.size() + symbols.size()};
    }
  }

  void read_steps(ByteReader& in) {
    while (!in.at_end()) {
      const u8 slot = in.byte();
      require(slot % 16 < kTableSlots, kNotUnderstood);
      for (u16& step : steps_[slot % 16]) step = slot >= 16 ? read_u16(in) : in.byte();
    }
  }

  /// The first that has no bit in `taken`.
  [[nodiscard]] size_t component_with(u8 id, unsigned taken) const {
    size_t number = 0;
    while (number < picture.components.size() && (picture.components[number].id != id || (taken >> number & 1U) != 0))
      ++number;
    return number;
  }

  void read_scan(ByteReader& in) {
    constexpr u8 kHighestLowBit = 13;
    ScanHeader scan{.parts = std::vector<ScanPart>(in.byte()),
                    .first = 0,
                    .last = kCoefficients - 1,
                    .refines = false,
                    .low_bit = 0,
                    .restart_interval = restart_interval_,
                    .data = {}};
    unsigned taken = 0;
    for (ScanPart& part : scan.parts) {
      const size_t component = component_with(in.byte(), taken);
      taken |= is_lenient_ ? 1U << component : 0;
      const u8 slots = in.byte();
      require(component < picture.components.size() && slots / 16 < kTableSlots && slots % 16 < kTableSlots,
              kNotUnderstood);
      part = {component, tables_[0][slots / 16], tables_[1][slots % 16]};
    }
    const View band = in.take(3);
    if (picture.is_progressive) {
      scan.first = band[0];
      scan.last = band[1];
      scan.refines = band[2] >= 16;
      scan.low_bit = band[2] % 16;
      const bool is_ac_band = scan.first <= scan.last && scan.last < kCoefficients && scan.parts.size() == 1;
      require((scan.first == 0 ? scan.last == 0 : is_ac_band) && scan.low_bit <= kHighestLowBit, kNotUnderstood);
    }
    require(scan.parts.size() - 1 < kMostComponents && picture.scans.size() < kMostScans, kNotUnderstood);
    if (picture.scans.empty()) {
      for (Component& component : picture.components) component.steps = steps_[component.table];
    }
    scan.data = {position(), scan_data_ == ScanData::kPresent ? end_of_scan_data(file_, position()) : position()};
    in_.take(scan.data.size());
    work += scan.data.size();
    picture.size = position();
    picture.scans.push_back(std::move(scan));
  }

  View file_;
  ByteReader in_;
  ScanData scan_data_;
  bool is_lenient_;
  u32 restart_interval_ = 0;
  std::array<std::array<View, kTableSlots>, 2> tables_{};
  std::array<Steps, kTableSlots> steps_{};
};

}  // namespace

size_t Picture::blocks_in_mcu_row() const {
  size_t blocks = 0;
  for (const Component& component : components) blocks += size_t{mcu_columns} * component.across * component.down;
  return blocks;
}

std::optional<Picture> read_picture(View file, ScanData scan_data, Rules rules, Work* work) {
  MarkerReader reader(file, scan_data, rules);
  const bool is_whole = survives([&] { reader.read(); });
  if (work != nullptr) work->spend(reader.work + (is_whole ? 0 : Work::kPerFailure));
  return reader.picture.scans.empty() ? std::nullopt : std::optional(std::move(reader.picture));
}

size_t end_of_fill(View file, size_t at) {
  while (at < file.size() && file[at] == 0xFF) ++at;
  return at;
}

size_t end_of_scan_data(View file, size_t at) {
  for (at = find_byte(file, at, 0xFF); at + 1 < file.size();) {
    const size_t code = end_of_fill(file, at);
    const bool is_restart = code < file.size() && file[code] / kRestartMarkers == kFirstRestart / kRestartMarkers;
    if (file[at + 1] != 0 && !is_restart) return at;
    at = find_byte(file, code, 0xFF);
  }
  return file.size();
}

}  // namespace kbzip::jpeg
