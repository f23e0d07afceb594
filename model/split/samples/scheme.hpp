// The settings of the samples split; see docs/format/samples.md.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>
#include "base/byte_io.hpp"
#include "base/stream_type.hpp"
#include "model/split/environment.hpp"

namespace kbzip::samples {

inline constexpr size_t kMaxChannels = 16;
/// How far ahead a tap may look in an earlier channel.
inline constexpr i64 kLongestLead = i64{1} << 20U;

struct Tap {
  u32 channels_back;
  i64 lag;  ///< In points. In an earlier channel it may be 0 or less.
};

enum class Form : u8 {
  kBits,      ///< Residuals in a Rice code, for block sorting, which could add nothing to it.
  kIntegers,  ///< Residuals as they are, for a codec that models them or finds repeats.
};

/// How many neighbours predict a number, and on how many points they are fitted.
enum class Fit { kQuick, kWide };

/// Only a codec that models residuals makes a wide one worth its time.
inline Fit fit_for(const Environment& environment) { return environment.models_residuals ? Fit::kWide : Fit::kQuick; }

struct Scheme {
  ArrayShape shape;
  Form form = Form::kBits;
  size_t strip = 0;  ///< Points that are predicted together, without any others.
  size_t block = 0;  ///< Points that share their weights.
  std::vector<Tap> taps = {};

  [[nodiscard]] size_t residual_size() const { return std::bit_ceil(shape.element); }
  [[nodiscard]] size_t points_in_unit() const { return std::max<size_t>(shape.row, 1); }
};

/// The taps and sizes that suit an array of this shape.
Scheme usual_scheme(const ArrayShape& shape, Form form, Fit fit);

void write_scheme(Bytes& out, const Scheme& scheme);
Scheme read_scheme(ByteReader& in);

}  // namespace kbzip::samples
