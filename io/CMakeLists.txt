option(CROSSHATCH_STATIC_HDF5 "Link HDF5 statically if possible" ON)

find_package(BZip2 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
find_package(Iconv REQUIRED)
find_package(LibArchive REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(ZLIB REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)

# Debian's shared HDF5 loads some thirty network libraries, which takes a tenth of a small fit's whole time.
set(hdf5_libraries ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})
list(GET HDF5_C_LIBRARIES 0 hdf5_core)
get_filename_component(hdf5_folder ${hdf5_core} DIRECTORY)
if(CROSSHATCH_STATIC_HDF5 AND EXISTS ${hdf5_folder}/libhdf5.a AND EXISTS ${hdf5_folder}/libhdf5_hl.a)
  list(FILTER hdf5_libraries EXCLUDE REGEX "libhdf5[^/]*$")
  list(PREPEND hdf5_libraries ${hdf5_folder}/libhdf5_hl.a ${hdf5_folder}/libhdf5.a)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(crosshatch_io STATIC ${sources})
target_include_directories(crosshatch_io SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
target_link_libraries(
  crosshatch_io
  PUBLIC crosshatch_engine nlohmann_json::nlohmann_json
  PRIVATE ${hdf5_libraries} ${XXHASH_LIBRARY} ${ZSTD_LIBRARY} BZip2::BZip2 Iconv::Iconv LibArchive::LibArchive
          LibLZMA::LibLZMA tomlplusplus::tomlplusplus ZLIB::ZLIB)
if(LINUX)
  target_link_options(crosshatch_io INTERFACE LINKER:--as-needed)
endif()
