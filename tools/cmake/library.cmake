# kbzip_core holds all of the library, for our own programs and tests. kbzip::kbzip exports its public part.
find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
# Eigen 5 refuses a request for any 3, so the version is checked here.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.3)
  message(FATAL_ERROR "kbzip needs Eigen 3.3 or later")
endif()
find_path(BOOST_LOCKFREE_INCLUDE_DIR boost/lockfree/queue.hpp REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash)

set(sources)
foreach(layer base sort cluster pipeline model container api)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${layer}/*.cpp)
  list(APPEND sources ${found})
endforeach()
# Only the programs and the Python package write JSON.
list(FILTER sources EXCLUDE REGEX "/api/(json|libbz2/exports)/[a-z_]+\\.cpp$")
# Of the twins in base/platform, one is built.
if(KBZIP_POSIX)
  list(FILTER sources EXCLUDE REGEX "_linux\\.cpp$")
else()
  list(FILTER sources EXCLUDE REGEX "_posix\\.cpp$")
endif()
# Each of these calls a library if it is told to, and otherwise its own portable code.
set(sources_with_twins ${PROJECT_SOURCE_DIR}/container/parity/galois.cpp ${PROJECT_SOURCE_DIR}/sort/fallback_sort.cpp)
list(REMOVE_ITEM sources ${sources_with_twins})
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "_kernel\\.cpp$")
list(REMOVE_ITEM sources ${kernels})

add_library(kbzip_headers INTERFACE)
target_include_directories(kbzip_headers INTERFACE include .)
target_include_directories(kbzip_headers SYSTEM INTERFACE ${BOOST_LOCKFREE_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
set(dependencies Threads::Threads BZip2::BZip2 LibLZMA::LibLZMA)

# xxHash's header also holds all of its code.
if(XXHASH_LIBRARY)
  list(APPEND dependencies ${XXHASH_LIBRARY})
  set(hash_flag -lxxhash)
else()
  target_compile_definitions(kbzip_headers INTERFACE XXH_INLINE_ALL)
endif()

add_library(kbzip_twins OBJECT ${sources_with_twins})
target_link_libraries(kbzip_twins PRIVATE kbzip_headers)

# Without libdivsufsort, blocks have the same bytes, and very repetitive ones take longer.
find_path(DIVSUFSORT_INCLUDE_DIR divsufsort.h)
find_library(DIVSUFSORT_LIBRARY divsufsort)
if(DIVSUFSORT_INCLUDE_DIR AND DIVSUFSORT_LIBRARY)
  set(sorting_library ${DIVSUFSORT_LIBRARY})
  list(APPEND dependencies ${sorting_library})
  target_compile_definitions(kbzip_twins PRIVATE KBZIP_HAS_DIVSUFSORT)
  target_include_directories(kbzip_twins SYSTEM PRIVATE ${DIVSUFSORT_INCLUDE_DIR})
  set(sorting_flag -ldivsufsort)
endif()

# Without ISA-L, parity has the same bytes and takes longer.
if(KBZIP_ISAL)
  find_path(ISAL_INCLUDE_DIR isa-l/erasure_code.h)
  find_library(ISAL_LIBRARY isal)
endif()
if(KBZIP_ISAL AND ISAL_INCLUDE_DIR AND ISAL_LIBRARY)
  list(APPEND dependencies ${ISAL_LIBRARY})
  target_compile_definitions(kbzip_twins PRIVATE KBZIP_HAS_ISAL)
  target_include_directories(kbzip_twins SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})
  set(isal_flag -lisal)
endif()

# On riscv64 and some others, small and wide atomics are calls into libatomic.
include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_INCLUDES ${BOOST_LOCKFREE_INCLUDE_DIR})
check_cxx_source_compiles("
  #include <atomic>
  #include <boost/lockfree/queue.hpp>
  std::atomic<bool> flag;
  int main() { return flag.exchange(true) + boost::lockfree::queue<int*>(1).push(nullptr); }" KBZIP_HAS_ATOMICS)
if(NOT KBZIP_HAS_ATOMICS)
  set(atomic_library atomic)
  list(APPEND dependencies atomic)
endif()

add_library(kbzip_objects OBJECT ${sources})
precompile_headers(kbzip_objects)
join_folders(kbzip_objects)
target_link_libraries(kbzip_objects PRIVATE kbzip_headers Eigen3::Eigen ${dependencies})
target_compile_definitions(kbzip_objects PRIVATE KBZIP_VERSION="${PROJECT_VERSION}" EIGEN_DONT_PARALLELIZE)
set(objects $<TARGET_OBJECTS:kbzip_objects>)

# Each kernel is compiled once for every tier of base/cpu.hpp.
set(tiers 0)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND tiers 1 2)
endif()
foreach(tier ${tiers})
  add_library(kbzip_tier${tier} OBJECT ${kernels})
  target_link_libraries(kbzip_tier${tier} PRIVATE kbzip_headers)
  target_compile_definitions(kbzip_tier${tier} PRIVATE KBZIP_TIER=${tier})
  precompile_headers(kbzip_tier${tier})
  list(APPEND objects $<TARGET_OBJECTS:kbzip_tier${tier}>)
endforeach()

list(APPEND objects $<TARGET_OBJECTS:kbzip_twins>)

add_library(kbzip_core STATIC ${objects})
target_link_libraries(kbzip_core PUBLIC kbzip_headers ${dependencies})

if(EMSCRIPTEN)
  return()
endif()

add_library(kbzip_library SHARED ${objects})
add_library(kbzip::kbzip ALIAS kbzip_library)
target_link_libraries(kbzip_library PRIVATE ${dependencies})
# A static libbz2 in it must not take the place of a program's own.
target_link_options(kbzip_library PRIVATE ${hide_static_libraries})

# By their names, so that an installed package holds no path of this machine.
set(static_dependencies -lbz2 -llzma ${sorting_flag} ${hash_flag} ${isal_flag} -pthread)
add_library(kbzip_static STATIC ${objects})
add_library(kbzip::static ALIAS kbzip_static)
target_link_libraries(kbzip_static INTERFACE ${static_dependencies} ${atomic_library})
set_target_properties(kbzip_static PROPERTIES OUTPUT_NAME kbzip EXPORT_NAME static)

foreach(library kbzip_library kbzip_static)
  target_include_directories(${library} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_features(${library} PUBLIC cxx_std_20)
endforeach()
set_target_properties(kbzip_library PROPERTIES
  OUTPUT_NAME kbzip EXPORT_NAME kbzip VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
