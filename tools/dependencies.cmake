# Finds what the library and the program need. One message names all that is missing, by its Debian package.
set(missing_packages)

macro(crosshatch_need found package)
  if(NOT ${found})
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# The arguments after the Debian package's name go to find_package.
macro(crosshatch_find package name)
  find_package(${name} ${ARGN} QUIET)
  crosshatch_need(${name}_FOUND ${package})
endmacro()

find_package(Threads REQUIRED)
crosshatch_find(libhwy-dev hwy 1.0)
crosshatch_find(libboost-dev Boost 1.70)
# Asking for 3.4 by number would rule out Eigen 5.
crosshatch_find(libeigen3-dev Eigen3 NO_MODULE)
if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, but ${Eigen3_VERSION} was found.")
endif()
crosshatch_find(libfmt-dev fmt 9)
crosshatch_find(libtbb-dev TBB 2021.5)
crosshatch_find(libbz2-dev BZip2)
crosshatch_find(libhdf5-dev HDF5 1.10.7 COMPONENTS C HL)
crosshatch_find(libc6-dev Iconv)
crosshatch_find(libarchive-dev LibArchive)
crosshatch_find(liblzma-dev LibLZMA)
crosshatch_find(nlohmann-json3-dev nlohmann_json 3.11)
crosshatch_find(libtomlplusplus-dev tomlplusplus 3)
crosshatch_find(zlib1g-dev ZLIB)
if(CROSSHATCH_BUILD_PROGRAM)
  crosshatch_find(libcli11-dev CLI11 2)
endif()

find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h)
crosshatch_need(RANDOM123_INCLUDE_DIR librandom123-dev)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h)
crosshatch_need(FAST_FLOAT_INCLUDE_DIR libfast-float-dev)
find_library(UTF8PROC_LIBRARY utf8proc)
crosshatch_need(UTF8PROC_LIBRARY libutf8proc-dev)
find_library(XXHASH_LIBRARY xxhash)
crosshatch_need(XXHASH_LIBRARY libxxhash-dev)
find_library(ZSTD_LIBRARY zstd)
crosshatch_need(ZSTD_LIBRARY libzstd-dev)

if(missing_packages)
  list(JOIN missing_packages " " names)
  message(FATAL_ERROR "Crosshatch needs libraries that are missing or too old. On Debian or Ubuntu:\n"
                      "  sudo apt-get install ${names}\n"
                      "Elsewhere, install the development packages of the same libraries.")
endif()
