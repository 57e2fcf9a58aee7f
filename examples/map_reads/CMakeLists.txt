cmake_minimum_required(VERSION 3.22)
project(map_reads LANGUAGES CXX)

find_package(shrew 0.2 REQUIRED)

add_executable(map_reads map_reads.cpp)
target_link_libraries(map_reads PRIVATE shrew::shrew)
