find_package(MPI REQUIRED COMPONENTS C)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.S)
lockstep_floor(lockstep_backends ${sources})
target_link_libraries(lockstep_backends PUBLIC lockstep_core PRIVATE MPI::MPI_C)
if(LOCKSTEP_PORTABLE_FIBERS)
    target_compile_definitions(lockstep_backends PUBLIC LOCKSTEP_PORTABLE_FIBERS)
endif()
