#include "model/split/samples/scheme.hpp"

#include "model/split/samples/predictor.hpp"

namespace kbzip::samples {
namespace {

enum Flags : u8 { kBigEndian = 1, kSigned = 2, kAsIntegers = 4, kFirstUnknownFlag = 8 };

// A strip is one thread's work. Each starts without history, which costs about a row.
constexpr size_t kUsualStrip = 256 * kKiB;
constexpr size_t kSlabsInStrip = 8;
constexpr size_t kSmallestBlock = 256;

void add_sound_taps(Scheme& scheme, Fit fit) {
  const i64 order = fit == Fit::kWide ? 32 : 16;
  const i64 reach = fit == Fit::kWide ? 4 : 2;
  for (i64 lag = 1; lag <= order; ++lag) scheme.taps.push_back({0, lag});
  for (i64 lag = -reach; lag <= reach && scheme.shape.channels > 1; ++lag) scheme.taps.push_back({1, lag});
  // Music changes within a fraction of a second.
  scheme.block = 8 * kKiB;
}

void add_grid_taps(Scheme& scheme, Fit fit) {
  const i64 row = scheme.shape.row;
  const i64 slab = scheme.shape.slab;
  const auto add = [&](u32 channels_back, std::initializer_list<i64> lags) {
    for (const i64 lag : lags) {
      if (channels_back < scheme.shape.channels) scheme.taps.push_back({channels_back, lag});
    }
  };
  add(0, {1, 2, row - 1, row, row + 1, 2 * row});
  if (fit == Fit::kWide) add(0, {3, row - 2, row + 2, 2 * row - 1, 2 * row + 1, 3 * row});
  if (slab != 0) add(0, {slab, slab + 1, slab - 1, slab + row, slab - row});
  add(1, {0, 1, row, row + 1, row - 1});
  if (fit == Fit::kWide) add(1, {-1, -row, 2, 2 * row});
  add(2, {0, 1, row});
  if (fit == Fit::kWide) add(2, {-1, -row, row + 1, row - 1});
  scheme.block = 64 * kKiB;
}

}  // namespace

Scheme usual_scheme(const ArrayShape& shape, Form form, Fit fit) {
  constexpr u32 kShortestRow = 8;
  constexpr u32 kLargestSlab = 512 * kKiB;
  Scheme scheme{shape, form};
  if (shape.row > kLongestLead || (shape.row < kShortestRow && shape.padding == 0)) scheme.shape.row = 0;
  if (scheme.shape.row == 0) scheme.shape.padding = 0;
  if (scheme.shape.row < kShortestRow || shape.slab > kLargestSlab || shape.slab <= 2 * shape.row)
    scheme.shape.slab = 0;
  scheme.shape.row < kShortestRow ? add_sound_taps(scheme, fit) : add_grid_taps(scheme, fit);
  const size_t unit = scheme.points_in_unit();
  scheme.strip = divide_up(std::max(kUsualStrip, kSlabsInStrip * scheme.shape.slab), unit) * unit;
  return scheme;
}

void write_scheme(Bytes& out, const Scheme& scheme) {
  const ArrayShape& shape = scheme.shape;
  out.push_back((shape.big_endian ? kBigEndian : 0) | (shape.number != Number::kUnsigned ? kSigned : 0) |
                (scheme.form == Form::kIntegers ? kAsIntegers : 0));
  for (const size_t value :
       std::initializer_list<size_t>{shape.element, shape.channels, shape.row, shape.padding, shape.offset,
                                     scheme.strip / scheme.points_in_unit(), scheme.block, scheme.taps.size()})
    put_varint(out, value);
  for (const Tap& tap : scheme.taps) {
    put_varint(out, tap.channels_back);
    put_varint(out, zigzag<u64>(tap.lag));
  }
}

Scheme read_scheme(ByteReader& in) {
  Scheme scheme;
  ArrayShape& shape = scheme.shape;
  const u8 flags = in.varint(kFirstUnknownFlag - 1);
  shape.big_endian = (flags & kBigEndian) != 0;
  shape.number = (flags & kSigned) != 0 ? Number::kSigned : Number::kUnsigned;
  scheme.form = (flags & kAsIntegers) != 0 ? Form::kIntegers : Form::kBits;
  shape.element = in.varint(4);
  shape.channels = in.varint(kMaxChannels);
  shape.row = in.varint(kLongestLead);
  shape.padding = in.varint(UINT8_MAX);
  shape.offset = in.varint(UINT32_MAX);
  scheme.strip = in.varint(INT32_MAX) * scheme.points_in_unit();
  scheme.block = in.varint(INT32_MAX);
  scheme.taps.resize(in.varint(kMaxTaps));
  for (Tap& tap : scheme.taps) {
    tap = {static_cast<u32>(in.varint(kMaxChannels)), static_cast<i64>(unzigzag(in.varint(UINT32_MAX)))};
    require(tap.lag >= (tap.channels_back == 0 ? 1 : -kLongestLead), "a tap looks ahead");
  }
  require(shape.element != 0 && shape.channels != 0 && scheme.strip >= kSmallestBlock && scheme.block >= kSmallestBlock,
          "samples have an impossible layout");
  return scheme;
}

}  // namespace kbzip::samples
