# The wheel: the extension, the library beside it, and the program.
cmake_minimum_required(VERSION 3.25)
project(CrosshatchPython LANGUAGES C CXX)

# An installed Crosshatch of the same version, to use instead of building one.
set(CROSSHATCH_PREFIX "$ENV{CROSSHATCH_PREFIX}")
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
if(CROSSHATCH_PREFIX)
  find_package(Crosshatch ${SKBUILD_PROJECT_VERSION} EXACT REQUIRED PATHS ${CROSSHATCH_PREFIX} NO_DEFAULT_PATH)
  set(program ${CROSSHATCH_PREFIX}/bin/crosshatch)
else()
  set(CROSSHATCH_BUILD_PROGRAM ON CACHE BOOL "")
  add_subdirectory(${root} library)
  set(program $<TARGET_FILE:crosshatch_program>)
endif()

find_package(Python 3.11 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
if(NOT Python_FOUND)
  message(FATAL_ERROR "Python's headers are missing. On Debian or Ubuntu:\n  sudo apt-get install python3-dev")
endif()
find_package(nanobind CONFIG REQUIRED)
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS core.cpp)
target_include_directories(_core PRIVATE ${root})
target_link_libraries(_core PRIVATE Crosshatch::crosshatch)
target_compile_options(_core PRIVATE -Wall -Wextra -Wno-missing-field-initializers ${CROSSHATCH_EXTENSION_FLAGS})
set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN)

install(TARGETS _core DESTINATION crosshatch)
install(FILES $<TARGET_FILE:Crosshatch::crosshatch> DESTINATION crosshatch
        RENAME $<TARGET_SONAME_FILE_NAME:Crosshatch::crosshatch>)
install(PROGRAMS ${program} DESTINATION ${SKBUILD_SCRIPTS_DIR})
