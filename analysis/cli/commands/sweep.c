#include "analysis/cli/commands/commands.h"
#include "analysis/cli/experiment_command.h"

static int sweep(arguments *arguments, failure *failure)
{
    return run_experiment_command(arguments, NULL, failure);
}

static const option options[] = {
    FOLDER_OPTION,
    REPEAT_OPTION,
    {"--statistic", NULL, "NAME", "also tabulate and chart OWNER.METRIC[:FIGURE]; repeatable",
     OPTION_SPECIAL, .special = arguments_add_statistic},
    {"--replications", NULL, "N", "run N seeds, from --seed on, each once unless --repeat is given",
     OPTION_COUNT, AT(replications), .least = 2, .most = MOST_CELLS},
    {"--record", NULL, NULL, "also keep a trace of each cell, from a run that is not timed",
     OPTION_FLAG, AT(records)},
    {"--json", NULL, NULL, "print results.json", OPTION_FLAG, AT(json)},
    {0},
};

const command sweep_command = {
    .choice = {"sweep", "time or measure a model on every combination of some options"},
    .usage = "lockstep sweep MODEL -o DIR [--repeat N] [--statistic NAME] [--record] "
             "[OPTIONS]\n" MODEL_KINDS "\n"
             "       The options of a simulation take lists with commas",
    .example =
        "lockstep sweep factory -o results --backend posix,cilk --grain 0,1us -p lines=10,30",
    .options = options,
    .takes_settings = true,
    .takes_lists = true,
    .operand_name = "the model",
    .most_operands = 1,
    .run = sweep,
};
