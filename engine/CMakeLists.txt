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
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/api/crosshatch.cpp)
add_library(crosshatch_engine STATIC ${sources})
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

# The installed library. It is shared and exports only the public header, so its users need none of the above.
add_library(crosshatch SHARED api/crosshatch.cpp)
add_library(Crosshatch::crosshatch ALIAS crosshatch)
target_link_libraries(crosshatch PRIVATE crosshatch_engine)
target_include_directories(crosshatch PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(crosshatch PUBLIC cxx_std_20)
# The interface only ever grows, so the library keeps the name that the first release's programs were linked to.
set_target_properties(crosshatch PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0.1)
