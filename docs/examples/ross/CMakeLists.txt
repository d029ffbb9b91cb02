# Builds with ROSS or with Lockstep, whichever CMAKE_PREFIX_PATH names.
cmake_minimum_required(VERSION 3.18)
project(Depots C)
if(NOT TARGET ROSS::ROSS)
    find_package(ROSS REQUIRED)
endif()

add_executable(depots depots.c)
target_link_libraries(depots PRIVATE ROSS::ROSS m)
