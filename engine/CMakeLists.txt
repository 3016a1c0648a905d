find_package(Boost 1.70 REQUIRED)
# Asking for 3.4 by number would rule out Eigen 5.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, but ${Eigen3_VERSION} was found.")
endif()
find_package(fmt 9 REQUIRED)
find_package(TBB 2021.5 REQUIRED)
find_package(Threads REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(crosshatch_engine STATIC ${sources})
crosshatch_compile_by_folder(crosshatch_engine)
target_include_directories(crosshatch_engine SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(
  crosshatch_engine
  PUBLIC crosshatch_kernels fmt::fmt
  PRIVATE Boost::headers Eigen3::Eigen TBB::tbb Threads::Threads ${UTF8PROC_LIBRARY})

if(CROSSHATCH_SANITIZE STREQUAL thread)
  # This file holds all of oneTBB's code, whose own synchronisation would be reported. It declares it instead.
  set_source_files_properties(base/parallel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread
                                                           COMPILE_DEFINITIONS CROSSHATCH_THREAD_SANITIZER)
endif()
