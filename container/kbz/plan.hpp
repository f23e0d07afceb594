// A plan as it is stored.
#pragma once

#include "model/planner/plan.hpp"

namespace kbzip {

Bytes write_plan(const Plan& plan);

/// Checks everything that can be checked without decoding, so that sizes in the result can be trusted.
Plan read_plan(View bytes, size_t window_size, u64 payload_size);

/// The most that the streams below all roots can add up to, from the first bytes of a plan alone.
u64 declared_expansion(View start_of_plan, size_t window_size);

}  // namespace kbzip
