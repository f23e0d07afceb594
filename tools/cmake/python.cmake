# The Python package, laid out in python/kbzip of the build folder.
find_package(Python3 3.8 COMPONENTS Interpreter Development.Module)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
if(NOT Python3_FOUND OR NOT PYBIND11_INCLUDE_DIR)
  message(STATUS "Without Python's headers and pybind11, the Python package is not built")
  return()
endif()
find_package(nlohmann_json 3.9 REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/kbzip)
Python3_add_library(kbzip_python MODULE WITH_SOABI python/native/module.cpp python/native/stream.cpp
  python/native/folders.cpp api/json/archive_json.cpp)
join_folders(kbzip_python)
target_include_directories(kbzip_python SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
target_link_libraries(kbzip_python PRIVATE kbzip_archive nlohmann_json::nlohmann_json)
# Nothing here is hot, and a libkbzip in the same process must not lend its functions.
target_compile_options(kbzip_python PRIVATE -O1)
target_link_options(kbzip_python PRIVATE ${hide_static_libraries})
set_target_properties(kbzip_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})

if(TARGET kbzip)
  add_dependencies(kbzip_python kbzip)
  add_custom_command(TARGET kbzip_python POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:kbzip> ${package}/_program)
endif()

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/kbzip python/kbzip/*.py*)
foreach(file ${files} py.typed)
  configure_file(python/kbzip/${file} ${package}/${file} COPYONLY)
endforeach()
