# The interface of ROSS, on Lockstep's engine.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS C)

if(NOT TARGET ROSS::ROSS)
    get_filename_component(ROSS_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
    add_library(ROSS::ROSS INTERFACE IMPORTED)
    # The program finds the library by this path even once it is installed.
    set_target_properties(ROSS::ROSS PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${ROSS_PREFIX}/include"
        INTERFACE_LINK_LIBRARIES "${ROSS_PREFIX}/lib/libROSS.so;MPI::MPI_C;m"
        INTERFACE_LINK_OPTIONS "LINKER:-rpath,${ROSS_PREFIX}/lib")
endif()
# Models that were written to be built inside ROSS's tree link this name.
if(NOT TARGET ROSS)
    add_library(ROSS INTERFACE IMPORTED)
    set_target_properties(ROSS PROPERTIES INTERFACE_LINK_LIBRARIES ROSS::ROSS)
endif()
