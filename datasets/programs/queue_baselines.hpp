// Ways to run numbered items in parallel and write them in order.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace kbzip::study {

struct Workload {
  std::size_t items;
  std::function<void(std::size_t)> work;
  std::function<void(std::size_t)> write;
};

struct Scheme {
  const char* name;
  void (*run)(const Workload& load, unsigned threads);
};

/// kbzip's own runner comes first.
std::span<const Scheme> all_schemes();

}  // namespace kbzip::study
