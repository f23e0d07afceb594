find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/cli/*.cpp ${PROJECT_SOURCE_DIR}/src/report/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(kbzip_cli STATIC ${sources})
target_link_libraries(kbzip_cli PUBLIC kbzip_core fmt::fmt-header-only PRIVATE nlohmann_json::nlohmann_json)

add_executable(kbzip src/cli/main.cpp)
target_link_libraries(kbzip PRIVATE kbzip_cli)
# Loading the C++ runtime takes longer than compressing a small file. Fedora has no static one by default.
include(CheckLinkerFlag)
check_linker_flag(CXX "-static-libstdc++;-static-libgcc" KBZIP_HAS_STATIC_RUNTIME)
if(KBZIP_HAS_STATIC_RUNTIME AND NOT KBZIP_SANITIZE)
  target_link_options(kbzip PRIVATE -static-libstdc++ -static-libgcc)
endif()
add_custom_command(TARGET kbzip POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink kbzip $<TARGET_FILE_DIR:kbzip>/kbzip2)

if(KBZIP_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(KBZIP_MPI AND MPI_CXX_FOUND)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/mpi/*.cpp)
  add_executable(kbzip-mpi ${sources})
  target_link_libraries(kbzip-mpi PRIVATE kbzip_cli MPI::MPI_CXX)
endif()
