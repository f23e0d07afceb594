# Settings for every target of the project.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Fused multiply-adds would let the planner decide differently on different machines.
add_compile_options(-Wall -Wextra -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # g++ 12 reports overlapping copies inside std::string's own operator+.
  add_compile_options(-Wno-restrict)
endif()
if(KBZIP_WERROR)
  add_compile_options(-Werror)
endif()
# A parent project without a build type should not get a compressor that is ten times slower.
add_compile_options($<$<CONFIG:>:-O3>)

if(KBZIP_SANITIZE)
  add_compile_options(-fsanitize=${KBZIP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${KBZIP_SANITIZE})
  add_compile_definitions(KBZIP_SANITIZED _GLIBCXX_ASSERTIONS)
endif()
if(KBZIP_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_compile_definitions(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
  # The mixer compares no magic numbers, and tracing its comparisons would take most of a fuzzer's time.
  set_source_files_properties(model/codec/cm/mixing_kernel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
endif()

if(APPLE)
  # Homebrew keeps some libraries out of the usual places, since macOS has older ones of their names.
  foreach(prefix $ENV{HOMEBREW_PREFIX} /opt/homebrew /usr/local)
    list(APPEND CMAKE_PREFIX_PATH ${prefix} ${prefix}/opt/bzip2 ${prefix}/opt/zlib)
  endforeach()
  # For what POSIX lacks, such as F_FULLFSYNC.
  add_compile_definitions(_DARWIN_C_SOURCE)
else()
  # Apple's linker has no such flag, and needs none: each library there names where its symbols come from.
  set(hide_static_libraries -Wl,--exclude-libs,ALL)
endif()

# Loading the C++ runtime takes longer than compressing a small file. Fedora has no static one by default.
include(CheckLinkerFlag)
check_linker_flag(CXX "-static-libstdc++;-static-libgcc" KBZIP_HAS_STATIC_RUNTIME)
if(KBZIP_HAS_STATIC_RUNTIME AND NOT KBZIP_SANITIZE AND NOT APPLE)
  set(static_runtime -static-libstdc++ -static-libgcc)
endif()

# Reading the standard headers takes longer than compiling most of our files. More headers may follow the target.
function(precompile_headers target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath> <functional> <map> <memory>
    <mutex> <numeric> <optional> <span> <string> <unordered_map> <vector> ${ARGN})
endfunction()
