pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# The tests start ranks with build/mpirun, as a user would with their own launcher.
configure_file(support/mpirun.in ${PROJECT_BINARY_DIR}/mpirun @ONLY)

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(lockstep_testing STATIC ${sources})
target_compile_definitions(lockstep_testing PUBLIC EXAMPLES="${PROJECT_SOURCE_DIR}/docs/examples")
# cmocka 2 deprecates assert_in_range in favour of names that cmocka 1 lacks.
target_compile_definitions(lockstep_testing PUBLIC CMOCKA_DISABLE_DEPRECATION_WARNINGS)
target_link_libraries(lockstep_testing PUBLIC lockstep_analysis PkgConfig::CMOCKA)

function(lockstep_test_program name source)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE lockstep_testing)
    # Optimising the whole engine again for each of them would take most of the build's time.
    set_target_properties(${name} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
    if(LOCKSTEP_FAT_OBJECTS AND NOT name STREQUAL hold) # a benchmark
        target_link_options(${name} PRIVATE -fno-lto)
    endif()
endfunction()

# Lets support/scarcity.c see the program's allocations.
function(lockstep_scarce name)
    foreach(wrapped malloc calloc realloc reallocarray posix_memalign strdup strndup asprintf vasprintf
            open_memstream free mmap munmap pthread_create ${ARGN})
        target_link_options(${name} PRIVATE LINKER:--wrap=${wrapped})
    endforeach()
endfunction()

# Tests labelled "threads" are the ones that TSan judges: they need neither MPI nor a tracer. Long
# ones on a single thread are "serial".
function(lockstep_test name label)
    add_test(NAME ${name} COMMAND ${ARGN})
    set(environment BUILD=${PROJECT_BINARY_DIR} SOURCE=${PROJECT_SOURCE_DIR} SANITIZE=${LOCKSTEP_SANITIZE})
    if(NOT label STREQUAL e2e) # the program sees to this itself
        list(APPEND environment GLIBC_TUNABLES=glibc.rtld.optional_static_tls=8192)
    endif()
    list(APPEND environment LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp:print_suppressions=0)
    # Open MPI leaks from modules that it unloads, and only slow unwinding tells those leaks from
    # ours. One test pays for that, and the other tests' ranks are not checked for leaks.
    if(name STREQUAL oracle_agreement_bsp_2)
        list(APPEND environment ASAN_OPTIONS=fast_unwind_on_malloc=0)
    else()
        list(APPEND environment OMPI_MCA_mca_base_env_list=LSAN_OPTIONS=detect_leaks=0)
    endif()
    set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 400 ENVIRONMENT "${environment}")
    # LOCKSTEP_SHAPES lengthens the first three, and the studies take minutes with LTTng 2.16.
    if(LOCKSTEP_SANITIZE OR name MATCHES "agreement|reference|stragglers|experiments")
        set_tests_properties(${name} PROPERTIES TIMEOUT 1500)
    endif()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*.c oracle/*.c)
foreach(source ${sources})
    string(REGEX REPLACE "(.*)/(.*)\\.c" "\\1_\\2" name ${source})
    lockstep_test_program(${name} ${source})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    if(name MATCHES "^(oracle_(balancer|causality|erlang|every_order|fab|fab_times|factory|queueing|work)|unit_(collector|critical_path|event_queue|fab_tables|network_file|playback|process|sharing))$")
        lockstep_test(${name} serial ${name})
    elseif(NOT name MATCHES "^oracle_(agreement|interrupt|reference|results|starvation|stragglers)$")
        lockstep_test(${name} threads ${name})
    endif()
endforeach()

# This copy of the engine reports each basic block that it runs.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ../core/engine/*.c ../core/protocols/*.c)
add_library(counted_engine OBJECT ${sources})
target_link_libraries(counted_engine PRIVATE lockstep_core)
target_compile_options(counted_engine PRIVATE -fsanitize-coverage=trace-pc -O1 -g0)
set_target_properties(counted_engine PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
target_link_libraries(oracle_work PRIVATE counted_engine)
target_link_options(oracle_work PRIVATE LINKER:--wrap=clock_gettime)

# The reference simulator gets the public header and nothing else of the engine's.
file(GLOB sources CONFIGURE_DEPENDS reference/*.c)
add_executable(reference ${sources})
add_library(awkward MODULE support/awkward.c support/delays.c)
foreach(name reference awkward)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR} ../core/include)
    target_compile_definitions(${name} PRIVATE _GNU_SOURCE)
    target_link_libraries(${name} PRIVATE m)
    target_compile_options(${name} PRIVATE -fno-sanitize=all) # it is started hundreds of times
    target_link_options(${name} PRIVATE -fno-sanitize=all)
    set_target_properties(${name} PROPERTIES PREFIX "" INTERPROCEDURAL_OPTIMIZATION OFF)
endforeach()
set_target_properties(reference PROPERTIES ENABLE_EXPORTS ON)
target_link_libraries(reference PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
add_dependencies(oracle_reference reference awkward)
target_compile_definitions(oracle_reference PRIVATE REFERENCE="$<TARGET_FILE:reference>"
                                                    AWKWARD_PLUGIN="$<TARGET_FILE:awkward>")

lockstep_scarce(oracle_starvation)
lockstep_scarce(unit_pools)
foreach(backend sequential posix active cilk)
    lockstep_test(oracle_interrupt_${backend} threads oracle_interrupt ${backend})
    lockstep_test(oracle_starvation_${backend} threads oracle_starvation ${backend})
    lockstep_test(oracle_agreement_${backend} threads oracle_agreement ${backend})
    lockstep_test(oracle_results_${backend} threads oracle_results ${backend})
    lockstep_test(oracle_reference_${backend} threads oracle_reference ${backend})
endforeach()
foreach(backend posix active cilk)
    lockstep_test(oracle_stragglers_${backend} threads oracle_stragglers ${backend})
endforeach()
set(launch ${PROJECT_BINARY_DIR}/mpirun -n)
foreach(ranks 1 2 3)
    lockstep_test(oracle_agreement_bsp_${ranks} mpi ${launch} ${ranks} $<TARGET_FILE:oracle_agreement> bsp)
endforeach()
foreach(name interrupt reference results starvation stragglers)
    lockstep_test(oracle_${name}_bsp mpi ${launch} 2 $<TARGET_FILE:oracle_${name}> bsp)
endforeach()

lockstep_test_program(starved e2e/starved.c)
target_sources(starved PRIVATE ../analysis/cli/main.c)
target_link_libraries(starved PRIVATE lockstep_commands)
lockstep_scarce(starved main json_set_alloc_funcs)
lockstep_test_program(toy_protocols e2e/toy_protocols.c)
target_sources(toy_protocols PRIVATE ../analysis/cli/main.c)
target_link_libraries(toy_protocols PRIVATE lockstep_commands)
# With libFuzzer's main it fuzzes; with ours it runs the inputs that are kept.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.c)
list(FILTER sources EXCLUDE REGEX /replay.c$)
lockstep_test_program(fuzz "${sources}")
target_link_libraries(fuzz PRIVATE lockstep_commands lockstep_ross)
if(LOCKSTEP_SANITIZE MATCHES fuzzer)
    target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
    target_sources(fuzz PRIVATE fuzz/replay.c)
    lockstep_test(fuzz_inputs serial fuzz ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/inputs)
endif()

lockstep_test_program(hold bench/hold.c)
lockstep_test_program(localised e2e/localised.c)
lockstep_test_program(counted e2e/counted.c)
lockstep_test_program(host e2e/host.c)
target_link_libraries(host PRIVATE MPI::MPI_C)
foreach(source e2e/faulty.c e2e/faulty_pool.c e2e/wrecker.c e2e/scenario.c e2e/crowd.c planted/hoarder.c planted/shifting.c planted/wards.c
               bench/customers.c)
    get_filename_component(plugin ${source} NAME_WE)
    add_library(${plugin} MODULE ${source})
    set_target_properties(${plugin} PROPERTIES PREFIX "")
    target_link_libraries(${plugin} PRIVATE Lockstep::lockstep)
endforeach()
foreach(plugin wrecker faulty_pool)
    target_compile_options(${plugin} PRIVATE -fno-sanitize=all) # its faults are on purpose
endforeach()
foreach(source docs/examples/torus.c docs/examples/epidemic.c docs/examples/emergency.c tests/planted/wards.c)
    get_filename_component(example ${source} NAME_WE)
    add_library(planted_${example} MODULE planted/planter.c)
    set_target_properties(planted_${example} PROPERTIES PREFIX "")
    target_compile_definitions(planted_${example} PRIVATE EXAMPLE="${PROJECT_SOURCE_DIR}/${source}")
    target_link_libraries(planted_${example} PRIVATE Lockstep::lockstep)
endforeach()
add_library(mocked_processor MODULE e2e/mocked_processor.c)
set_target_properties(mocked_processor PROPERTIES PREFIX "" C_VISIBILITY_PRESET default)
target_compile_definitions(mocked_processor PRIVATE _GNU_SOURCE)
target_compile_options(mocked_processor PRIVATE -fno-sanitize=all) # LTTng's daemons load it too
target_link_options(mocked_processor PRIVATE -fno-sanitize=all)
add_executable(off_main e2e/off_main.c)
target_link_libraries(off_main PRIVATE Lockstep::lockstep Threads::Threads)
foreach(model draws misfit tangle)
    add_executable(ross_${model} ross/${model}.c)
    target_link_libraries(ross_${model} PRIVATE ROSS::ROSS)
endforeach()
set(scripts command_line damaged_traces examples fab faults launching layout limits manual mapping pools results
            ross sharing starvation stored_traces sweep_sources user_models)
if(LOCKSTEP_PROBES)
    list(APPEND scripts adaptive choice counters diagnosis duplicates experiments explain hosts many_cpus memory protocols quota
                        recording released report ross_traces toy_protocols tracing)
endif()
foreach(script ${scripts})
    lockstep_test(e2e_${script} e2e bash ${CMAKE_CURRENT_SOURCE_DIR}/e2e/${script}.sh)
endforeach()
if(LOCKSTEP_PROBES)
    # A recording by hand takes in every Lockstep process of the user, other tests' too. And findings
    # are about the model only while it has the CPUs to itself.
    set_tests_properties(e2e_adaptive e2e_tracing e2e_explain e2e_diagnosis e2e_memory PROPERTIES RUN_SERIAL ON)
    set_tests_properties(e2e_experiments e2e_faults e2e_recording e2e_starvation e2e_protocols e2e_report
                         e2e_many_cpus oracle_agreement_bsp_3 PROPERTIES COST 100) # the longest start first
endif()

# `./bootstrap test` leaves these to `./bootstrap check`.
set(long oracle_agreement_bsp_3 e2e_damaged_traces e2e_starvation)
if(LOCKSTEP_PROBES)
    list(APPEND long e2e_experiments e2e_many_cpus)
endif()
set_property(TEST ${long} APPEND PROPERTY LABELS long)
