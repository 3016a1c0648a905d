cmake_minimum_required(VERSION 3.25)
project(Released CXX)
find_package(Crosshatch 0.1 REQUIRED)

add_executable(rebuilt program.cpp)
target_link_libraries(rebuilt PRIVATE Crosshatch::crosshatch)

# Compiled with the old headers, as a program that is not rebuilt was.
add_executable(not_rebuilt program.cpp)
target_include_directories(not_rebuilt BEFORE PRIVATE include)
target_link_libraries(not_rebuilt PRIVATE Crosshatch::crosshatch)
