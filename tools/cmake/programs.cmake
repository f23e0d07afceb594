find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(CLI11 2.1 REQUIRED)

# Nothing here is hot, and more would take twice as long to compile.
set(light_optimisation $<$<NOT:$<CONFIG:Debug>>:-O1>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cli/*.cpp ${PROJECT_SOURCE_DIR}/api/json/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/(main|(grep|mount|mpi|tar)/[a-z_]+)\\.cpp$")
add_library(kbzip_cli STATIC ${sources})
precompile_headers(kbzip_cli <fmt/format.h>)
target_compile_options(kbzip_cli PRIVATE ${light_optimisation})
target_link_libraries(kbzip_cli PUBLIC kbzip_core fmt::fmt-header-only PRIVATE nlohmann_json::nlohmann_json CLI11::CLI11)

# Loading the C++ runtime takes longer than compressing a small file. Fedora has no static one by default.
include(CheckLinkerFlag)
check_linker_flag(CXX "-static-libstdc++;-static-libgcc" KBZIP_HAS_STATIC_RUNTIME)

# add_program(NAME FOLDER [LIBRARY...]): from the sources right in FOLDER.
function(add_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE ${light_optimisation})
  target_link_libraries(${name} PRIVATE kbzip_cli ${ARGN})
endfunction()

add_executable(kbzip cli/main.cpp)
target_link_libraries(kbzip PRIVATE kbzip_cli)
if(KBZIP_HAS_STATIC_RUNTIME AND NOT KBZIP_SANITIZE)
  target_link_options(kbzip PRIVATE -static-libstdc++ -static-libgcc)
endif()
set(KBZIP_OTHER_NAMES kbzip2 kbzcat kbzdiff kbzless)
foreach(name ${KBZIP_OTHER_NAMES})
  add_custom_command(TARGET kbzip POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink kbzip $<TARGET_FILE_DIR:kbzip>/${name})
endforeach()

# These are programs of their own, since libarchive loads a dozen libraries that kbzip should not wait for.
if(KBZIP_FOLDERS)
  find_package(LibArchive 3.6 REQUIRED)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/archive/*.cpp)
  add_library(kbzip_archive STATIC ${sources})
  precompile_headers(kbzip_archive)
  target_link_libraries(kbzip_archive PUBLIC kbzip_core LibArchive::LibArchive)
  add_program(kbztar cli/tar kbzip_archive)
  add_program(kbzgrep cli/grep kbzip_archive)

  find_path(FUSE_INCLUDE_DIR fuse_lowlevel.h PATH_SUFFIXES fuse3)
  find_library(FUSE_LIBRARY fuse3)
  if(FUSE_INCLUDE_DIR AND FUSE_LIBRARY)
    add_program(kbzmount cli/mount kbzip_archive ${FUSE_LIBRARY})
    target_include_directories(kbzmount SYSTEM PRIVATE ${FUSE_INCLUDE_DIR})
  endif()
endif()

if(KBZIP_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(KBZIP_MPI AND MPI_CXX_FOUND)
  add_program(kbzip-mpi cli/mpi MPI::MPI_CXX)
  precompile_headers(kbzip-mpi)
endif()
