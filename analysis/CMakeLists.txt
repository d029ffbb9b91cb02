pkg_check_modules(BABELTRACE REQUIRED IMPORTED_TARGET babeltrace2)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.11)
pkg_check_modules(LTTNG_CTL REQUIRED IMPORTED_TARGET lttng-ctl>=2.13)

file(GLOB sources CONFIGURE_DEPENDS read/*.c metrics/*.c report/*.c record/*.c)
lockstep_floor(lockstep_analysis ${sources})
target_link_libraries(lockstep_analysis PUBLIC lockstep_core PkgConfig::JANSSON
                                        PRIVATE PkgConfig::BABELTRACE PkgConfig::LTTNG_CTL)

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(lockstep ${sources})
target_link_libraries(lockstep PRIVATE lockstep_analysis lockstep_backends)
lockstep_warnings(lockstep)
