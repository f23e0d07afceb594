// Which numbers leave the text, and what each is predicted from.
#pragma once

#include <vector>

#include "model/split/columns/number_format.hpp"
#include "model/split/columns/number_scanner.hpp"

namespace kbzip {

inline constexpr size_t kMaxSlots = 255;

struct NumberSlot {
  u32 key = 0;  ///< The scanner's.
  NumberFormat format;
  u8 reference = 0;  ///< 0, or 1 + the slot whose latest value is subtracted. That may be this slot.
};

struct SlotChoice {
  std::vector<NumberSlot> predictable;  ///< Slots where a difference is clearly smaller than the value.
  std::vector<NumberSlot> all;          ///< Those, and slots that are merely denser in binary.
  double bits_saved = 0;                ///< By the differences, on the sample.
};

SlotChoice choose_slots(View sample, NumberHints hints);

}  // namespace kbzip
