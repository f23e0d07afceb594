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

if(NOT KBZIP_JOIN MATCHES "^(none|cold|all)$")
  message(FATAL_ERROR "KBZIP_JOIN must be none, cold or all")
endif()

# The files of a folder use the same templates, so compiling them as one saves much of a build's time.
# By default the folders with hot loops are left out, since what is inlined depends on the size of a file.
function(join_folders target)
  if(KBZIP_JOIN STREQUAL "none")
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    get_filename_component(source ${source} ABSOLUTE)
    get_filename_component(folder ${source} DIRECTORY)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    if(KBZIP_JOIN STREQUAL "cold" AND folder MATCHES "^(base|sort|cluster|model)")
      continue()
    endif()
    # All splits have the same names for their private functions.
    file(STRINGS ${source} split_definition REGEX "^Split [a-z0-9_]+_split[(][)] {")
    if(NOT split_definition)
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
