#pragma once

#include "python/native/bridge.hpp"

namespace kbzip::python {

/// Adds the functions of kbzip/folder.hpp.
void define_folders(py::module_& module);

}  // namespace kbzip::python
