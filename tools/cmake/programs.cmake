find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(CLI11 2.1 REQUIRED)

# Nothing here is hot, and more would take twice as long to compile.
set(light_optimisation $<$<NOT:$<CONFIG:Debug>>:-O1>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cli/*.cpp ${PROJECT_SOURCE_DIR}/api/json/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/(main|(grep|mount|mpi|tar)/[a-z_]+)\\.cpp$")
add_library(kbzip_cli STATIC ${sources})
precompile_headers(kbzip_cli <fmt/format.h>)
join_folders(kbzip_cli)
target_compile_options(kbzip_cli PRIVATE ${light_optimisation})
target_link_libraries(kbzip_cli PUBLIC kbzip_core fmt::fmt-header-only PRIVATE nlohmann_json::nlohmann_json CLI11::CLI11)

# add_program(NAME FOLDER [LIBRARY...]): from the sources right in FOLDER.
function(add_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_executable(${name} ${sources})
  join_folders(${name})
  target_compile_options(${name} PRIVATE ${light_optimisation})
  target_link_libraries(${name} PRIVATE kbzip_cli ${ARGN})
endfunction()

add_executable(kbzip cli/main.cpp)
target_link_libraries(kbzip PRIVATE kbzip_cli)
target_link_options(kbzip PRIVATE ${static_runtime})
set(KBZIP_OTHER_NAMES kbzip2 kbzcat kbzdiff kbzless)
foreach(name ${KBZIP_OTHER_NAMES})
  add_custom_command(TARGET kbzip POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink kbzip $<TARGET_FILE_DIR:kbzip>/${name})
endforeach()

# For the tarball. Distributions have no static libdivsufsort or ISA-L, so it has their portable twins,
# which the linker takes before those of the core.
add_executable(kbzip_portable EXCLUDE_FROM_ALL cli/main.cpp ${sources_with_twins})
add_dependencies(kbzip_portable kbzip_cli)
target_link_libraries(kbzip_portable PRIVATE kbzip_headers $<TARGET_FILE:kbzip_cli> $<TARGET_FILE:kbzip_core>
  bz2 lzma xxhash Threads::Threads ${atomic_library})
target_link_options(kbzip_portable PRIVATE -static)
set_target_properties(kbzip_portable PROPERTIES OUTPUT_NAME kbzip RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/portable)

# These are programs of their own, so that kbzip does not wait for the libraries of other formats.
if(KBZIP_FOLDERS)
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
endif()

# The plain decoder as one file. Python runs a zip by the __main__.py at its top.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/unkbz/*.py)
set(staging ${PROJECT_BINARY_DIR}/CMakeFiles/unkbz)
add_custom_command(OUTPUT unkbz.pyz DEPENDS ${modules}
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${staging}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${staging}/unkbz
  COMMAND ${CMAKE_COMMAND} -E copy ${modules} ${staging}/unkbz
  COMMAND ${CMAKE_COMMAND} -E rename ${staging}/unkbz/__main__.py ${staging}/__main__.py
  COMMAND ${CMAKE_COMMAND} -E chdir ${staging}
    ${CMAKE_COMMAND} -E tar cf ${PROJECT_BINARY_DIR}/unkbz.pyz --format=zip __main__.py unkbz)
add_custom_target(unkbz ALL DEPENDS unkbz.pyz)
