# The page that opens archives. Other compilers only check its C++.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/web/decoder/*.cpp)
add_library(kbzip_web_objects OBJECT ${sources})
target_link_libraries(kbzip_web_objects PUBLIC kbzip_core)
if(NOT EMSCRIPTEN)
  return()
endif()

set(imports ${PROJECT_SOURCE_DIR}/web/worker/imports.js)
add_executable(kbzip_web_decoder)
target_link_libraries(kbzip_web_decoder PRIVATE kbzip_web_objects workerfs.js)
set_target_properties(kbzip_web_decoder PROPERTIES LINK_DEPENDS ${imports})
target_link_options(kbzip_web_decoder PRIVATE --no-entry --js-library=${imports}
  -sMODULARIZE -sEXPORT_NAME=createDecoder -sENVIRONMENT=worker -sSINGLE_FILE -sDYNAMIC_EXECUTION=0
  -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB -sSTACK_SIZE=8MB -sFORCE_FILESYSTEM
  -sEXPORTED_RUNTIME_METHODS=ccall,FS
  -sEXPORTED_FUNCTIONS=_decoder_tell_bases,_decoder_test,_decoder_open,_decoder_list,_decoder_copy)

file(GLOB parts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/web/page/* ${PROJECT_SOURCE_DIR}/web/worker/*)
set(assemble ${PROJECT_SOURCE_DIR}/web/assemble.cmake)
add_custom_command(OUTPUT kbzip-reader.html DEPENDS kbzip_web_decoder ${parts} ${assemble}
  COMMAND ${CMAKE_COMMAND} -DDECODER=$<TARGET_FILE:kbzip_web_decoder> -DPAGE=${PROJECT_BINARY_DIR}/kbzip-reader.html
    -DPROJECT_VERSION=${PROJECT_VERSION} -P ${assemble})
add_custom_target(kbzip_web ALL DEPENDS kbzip-reader.html)
