/* A model's own options, which tw_init takes from the command line. */
#ifndef LOCKSTEP_TW_OPTS_H
#define LOCKSTEP_TW_OPTS_H

#include "ross-base.h"

LS_ROSS_BEGIN

typedef enum tw_opttype {
    TWOPTTYPE_END,
    TWOPTTYPE_GROUP,
    TWOPTTYPE_ULONG,
    TWOPTTYPE_ULONGLONG,
    TWOPTTYPE_UINT,
    TWOPTTYPE_STIME,
    TWOPTTYPE_DOUBLE,
    TWOPTTYPE_CHAR,
    TWOPTTYPE_FLAG,
    TWOPTTYPE_ARGSFILE,
    TWOPTTYPE_SHOWHELP
} tw_opttype;

typedef struct tw_optdef {
    tw_opttype type;
    const char *name;
    const char *help;
    void *value;
} tw_optdef;

/* clang-format off */
#define TWOPT_GROUP(title) {TWOPTTYPE_GROUP, NULL, title, NULL}
#define TWOPT_UINT(name, variable, help) {TWOPTTYPE_UINT, name, help, &(variable)}
#define TWOPT_ULONG(name, variable, help) {TWOPTTYPE_ULONG, name, help, &(variable)}
#define TWOPT_ULONGLONG(name, variable, help) {TWOPTTYPE_ULONGLONG, name, help, &(variable)}
#define TWOPT_STIME(name, variable, help) {TWOPTTYPE_STIME, name, help, &(variable)}
#define TWOPT_DOUBLE(name, variable, help) {TWOPTTYPE_DOUBLE, name, help, &(variable)}
#define TWOPT_FLAG(name, variable, help) {TWOPTTYPE_FLAG, name, help, &(variable)}
#define TWOPT_CHAR(name, array, help) {TWOPTTYPE_CHAR, name, help, &(array)}
#define TWOPT_ARGSFILE(name, variable, help) {TWOPTTYPE_ARGSFILE, name, help, &(variable)}
#define TWOPT_END() {TWOPTTYPE_END, NULL, NULL, NULL}
/* clang-format on */

/* Before tw_init. The table must last until tw_end. */
void tw_opt_add(const tw_optdef *table);

/* Lists each option with its value. */
void tw_opt_settings(FILE *file);

LS_ROSS_END

#endif
