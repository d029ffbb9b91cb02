/* The scalar types of ROSS's interface. */
#ifndef LOCKSTEP_ROSS_BASE_H
#define LOCKSTEP_ROSS_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define LOCKSTEP_ROSS 1
#define ROSS_VERSION "8.1.1"
/* Events have a tw_event_sig, as in ROSS's default build. */
#define USE_RAND_TIEBREAKER

#ifdef __cplusplus
#define LS_ROSS_BEGIN                                                                              \
    _Pragma("GCC visibility push(default)") extern "C"                                             \
    {
#define LS_ROSS_END                                                                                \
    }                                                                                              \
    _Pragma("GCC visibility pop")
#else
#define LS_ROSS_BEGIN _Pragma("GCC visibility push(default)")
#define LS_ROSS_END _Pragma("GCC visibility pop")
#endif

typedef double tw_stime;
typedef uint64_t tw_lpid;
typedef unsigned long tw_peid;
typedef tw_peid tw_kpid;
typedef unsigned int tw_eventid;
typedef unsigned long long tw_stat;
typedef uint64_t tw_clock;

#define MPI_TYPE_TW_STIME MPI_DOUBLE
#define TW_STIME_MAX DBL_MAX
#define TW_STIME_CRT(number) (number)
#define TW_STIME_DBL(time) (time)
#define TW_STIME_ADD(first, second) ((first) + (second))
#define TW_STIME_CMP(first, second) (((first) > (second)) - ((first) < (second)))

#define ROSS_MAX(first, second) ((first) > (second) ? (first) : (second))
#define ROSS_MIN(first, second) ((first) < (second) ? (first) : (second))

#endif
