cmake_minimum_required(VERSION 3.25)
project(
  Crosshatch
  VERSION 0.2.0
  DESCRIPTION "Bayesian inference for large crossed mixed effects models"
  LANGUAGES C CXX)

option(CROSSHATCH_BUILD_PROGRAM "Build the crosshatch program" ${PROJECT_IS_TOP_LEVEL})
option(CROSSHATCH_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CROSSHATCH_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(CROSSHATCH_BUILD_FUZZERS "Build the libFuzzer programs (needs Clang)" OFF)
option(CROSSHATCH_UNITY_BUILD "Compile the files of each folder together" ON)
option(CROSSHATCH_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
set(CROSSHATCH_SANITIZE
    ""
    CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
set(CROSSHATCH_DATA_DIR
    "${PROJECT_SOURCE_DIR}/../shared/data"
    CACHE PATH "Real data and reference values; tests that need them are skipped without it")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
include(GNUInstallDirs)

# What every part is compiled with.
add_library(crosshatch_options INTERFACE)
target_include_directories(crosshatch_options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include
                                                        ${PROJECT_SOURCE_DIR}/io/include)
target_compile_definitions(crosshatch_options INTERFACE CROSSHATCH_VERSION="${PROJECT_VERSION}")
target_compile_options(
  crosshatch_options
  INTERFACE -Wall -Wextra -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers -fno-math-errno
            # GCC 12 wrongly sees overlapping copies in std::string's operator+, and notes an ABI change of 2011.
            $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>
            $<$<BOOL:${CROSSHATCH_WARNINGS_AS_ERRORS}>:-Werror>
            # A project that includes this one and chose no build type still wants a fast sampler.
            $<$<CONFIG:>:-O3>)
if(CROSSHATCH_SANITIZE)
  add_compile_options(-fsanitize=${CROSSHATCH_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${CROSSHATCH_SANITIZE})
endif()
if(CROSSHATCH_BUILD_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Most of the time of compiling or linting a short file goes on its headers, so each folder's files share one pass.
function(crosshatch_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${CROSSHATCH_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
endfunction()

include(tools/dependencies.cmake)
add_subdirectory(kernels)
add_subdirectory(engine)
add_subdirectory(io)
if(CROSSHATCH_BUILD_PROGRAM)
  add_subdirectory(tools)
  if(CROSSHATCH_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
  if(CROSSHATCH_BUILD_FUZZERS)
    add_subdirectory(tests/fuzz)
  endif()
  if(CROSSHATCH_BUILD_BENCHMARKS)
    add_subdirectory(bench)
  endif()
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(tools/packaging.cmake)
endif()
