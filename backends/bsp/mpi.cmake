# Finds MPI, and the launcher that belongs to it. With two MPIs installed, the plain `mpirun` may be the other's.
# Sets LOCKSTEP_MPI to openmpi, mpich or other.
find_package(MPI REQUIRED COMPONENTS C)

include(CheckSymbolExists)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
check_symbol_exists(OPEN_MPI mpi.h LOCKSTEP_HAS_OPEN_MPI)
check_symbol_exists(MPICH_VERSION mpi.h LOCKSTEP_HAS_MPICH)
cmake_pop_check_state()
if(LOCKSTEP_HAS_OPEN_MPI)
    set(LOCKSTEP_MPI openmpi)
    set(LOCKSTEP_MPI_PACKAGE openmpi-bin)
elseif(LOCKSTEP_HAS_MPICH)
    set(LOCKSTEP_MPI mpich)
    set(LOCKSTEP_MPI_PACKAGE mpich)
else()
    set(LOCKSTEP_MPI other)
    set(LOCKSTEP_MPI_PACKAGE mpi-default-bin)
endif()

get_filename_component(mpi_programs "${MPI_C_COMPILER}" DIRECTORY)
find_program(LOCKSTEP_LAUNCHER NAMES mpirun.${LOCKSTEP_MPI} mpirun mpiexec NAMES_PER_DIR HINTS ${mpi_programs}
             NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH REQUIRED DOC "The launcher of the MPI library that Lockstep links")
