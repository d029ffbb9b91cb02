// A program with its own main, in C++. Tokens go round a ring.
// Its arguments are options and their values: ring backend cilk end 500
#include <lockstep/simulation.h>

#include <cinttypes>
#include <cstdio>
#include <memory>

namespace
{

constexpr ls_lp_id nodes = 64;

void pass_token(ls_lp *lp, void *)
{
    double delay = 1 + ls_random_exponential(lp, 2);
    ls_observe(lp, 0, delay);
    ls_send(lp, (ls_self(lp) + 1) % nodes, delay, 0, nullptr, 0);
}

void handle(ls_lp *lp, void *state, const ls_event *)
{
    pass_token(lp, state);
}

const ls_metric metrics[] = {{"delay", LS_TALLY}, {}};
const ls_lp_type node = {"node", 0, pass_token, handle, nullptr, metrics, nullptr};

void build(ls_builder *builder)
{
    ls_add_lps(builder, &node, nullptr, "node", nodes);
    for (ls_lp_id from = 0; from < nodes; from++)
        ls_link(builder, from, (from + 1) % nodes, 1);
}

const ls_model model = {"ring", "tokens on a ring", nullptr, 10000, build};

} // namespace

int main(int count, char **words)
{
    std::unique_ptr<ls_simulation, void (*)(ls_simulation *)> owner(ls_simulation_create(&model),
                                                                    ls_simulation_destroy);
    ls_simulation *simulation = owner.get();
    if (simulation == nullptr)
        return 1;
    for (int i = 1; i < count; i += 2)
        ls_simulation_set(simulation, words[i], words[i + 1]);
    ls_status status = ls_simulation_run(simulation);
    if (status != LS_OK)
        std::fprintf(stderr, "ring: %s\n", ls_simulation_error(simulation));
    else if (ls_simulation_process(simulation) == 0)
        std::printf("%" PRIu64 " events, digest %016" PRIx64 ", mean delay at node0 %.3f\n",
                    ls_simulation_events(simulation), ls_simulation_digest(simulation),
                    ls_simulation_statistic(simulation, "node0.delay", LS_MEAN));
    return status;
}
