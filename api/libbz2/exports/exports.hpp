// What is declared here first is all that the library exports.
#pragma once

#pragma GCC visibility push(default)
#include <bzlib.h>
#pragma GCC visibility pop
