cmake_minimum_required(VERSION 3.25)
project(Example CXX)

if(CROSSHATCH_URL)
  include(FetchContent)
  FetchContent_Declare(Crosshatch GIT_REPOSITORY ${CROSSHATCH_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Crosshatch)
else()
  find_package(Crosshatch 0.1 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE Crosshatch::crosshatch)
