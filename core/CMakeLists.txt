find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
lockstep_floor(lockstep_core ${sources})
target_include_directories(lockstep_core PUBLIC include)
target_link_libraries(lockstep_core PUBLIC lockstep_probes Threads::Threads m PRIVATE ${METIS_LIBRARY})
target_include_directories(lockstep_core SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
