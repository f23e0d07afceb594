// Predicts some whole rows, one channel after another, and undoes that.
#pragma once

#include "model/split/samples/scheme.hpp"

namespace kbzip::samples {

struct CodedStrip {
  Bytes weights;
  Bytes residuals;
};

/// `bytes` holds whole units. The padding after each row is left alone, in both directions.
CodedStrip encode_strip(const Scheme& scheme, View bytes, Fit fit);
void decode_strip(const Scheme& scheme, View weights, View residuals, MutableView bytes);

}  // namespace kbzip::samples
