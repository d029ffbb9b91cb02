/* A network of routers on a 2-D torus, packet by packet, with credit flow control.
 *
 * A packet goes along its row first, and then along its column. It holds a buffer of each router
 * until it has left that router, which then sends a credit back. A packet may enter a ring only
 * if that leaves a buffer free, so no ring can deadlock. */
#include <lockstep/model.h>

enum { GENERATE, ARRIVE, CREDIT, PORT_FREE };
enum { LATENCY, HOPS, REFUSED };
enum { EAST, WEST, NORTH, SOUTH, PORTS, TERMINAL = PORTS };
enum { MOST_BUFFERS = 8, QUEUE_ROOM = 3 * MOST_BUFFERS };

static const ls_parameter parameters[] = {
    {"side", LS_WHOLE, "32", "routers along each side", "", 3, 4096},
    {"buffers", LS_WHOLE, "4", "packets that each input holds", "", 2, MOST_BUFFERS},
    {"load", LS_REAL, "0.1", "packets that each terminal offers", "per ns", 1e-6, 10},
    {"wire", LS_REAL, "2", "time that a packet or credit takes to the next router", "ns", 0, 1e6},
    {"limit", LS_REAL, "0", "a latency at which the run stops, as saturated; 0 for none", "ns", 0,
     1e9},
    {0},
};

typedef struct config {
    uint32_t side, buffers;
    double load, wire, limit;
} config;

typedef struct packet {
    double born;
    ls_lp_id to;
    uint16_t hops;
    uint16_t port; /* by which it left the previous router, or TERMINAL */
} packet;

typedef struct queue {
    uint32_t first, count;
    packet packets[QUEUE_ROOM];
} queue;

typedef struct port {
    uint32_t credits;
    bool is_busy;
    queue through, entering;
} port;

typedef struct router {
    port ports[PORTS];
} router;

static ls_lp_id neighbour(const config *config, ls_lp_id id, uint32_t port)
{
    uint32_t side = config->side, x = id % side, y = id / side;
    uint32_t step = port == EAST || port == NORTH ? 1 : side - 1;
    return port <= WEST ? y * side + (x + step) % side : (y + step) % side * side + x;
}

static uint32_t route(const config *config, ls_lp_id from, ls_lp_id to)
{
    uint32_t side = config->side;
    uint32_t across = (to % side + side - from % side) % side;
    uint32_t up = (to / side + side - from / side) % side;
    if (across != 0)
        return across <= side / 2 ? EAST : WEST;
    return up <= side / 2 ? NORTH : SOUTH;
}

static void return_credit(ls_lp *lp, const packet *packet, double delay)
{
    const config *config = ls_config(lp);
    uint32_t port = packet->port;
    if (port != TERMINAL)
        ls_send(lp, neighbour(config, ls_self(lp), port ^ 1), delay + config->wire, CREDIT, &port,
                sizeof port);
}

/* Sending a packet takes 1 ns. */
static void transmit(ls_lp *lp, router *router, uint32_t out)
{
    const config *config = ls_config(lp);
    port *port = &router->ports[out];
    bool is_through = port->through.count > 0;
    queue *queue = is_through ? &port->through : &port->entering;
    if (port->is_busy || queue->count == 0 || port->credits < (is_through ? 1U : 2U))
        return;
    packet packet = queue->packets[queue->first];
    queue->first = (queue->first + 1) % QUEUE_ROOM;
    queue->count--;
    port->credits--;
    port->is_busy = true;
    return_credit(lp, &packet, 1);
    packet.port = (uint16_t)out;
    packet.hops++;
    ls_send(lp, neighbour(config, ls_self(lp), out), 1 + config->wire, ARRIVE, &packet,
            sizeof packet);
    ls_send(lp, ls_self(lp), 1, PORT_FREE, &out, sizeof out);
}

static void forward(ls_lp *lp, router *router, packet packet)
{
    uint32_t out = route(ls_config(lp), ls_self(lp), packet.to);
    port *port = &router->ports[out];
    queue *queue = packet.port == out ? &port->through : &port->entering;
    if (packet.port == TERMINAL) {
        bool is_refused = queue->count >= MOST_BUFFERS;
        ls_observe(lp, REFUSED, is_refused);
        if (is_refused)
            return;
    }
    queue->packets[(queue->first + queue->count++) % QUEUE_ROOM] = packet;
    transmit(lp, router, out);
}

static void await_packet(ls_lp *lp)
{
    const config *config = ls_config(lp);
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, 1 / config->load), GENERATE, NULL, 0);
}

static void generate(ls_lp *lp, router *router)
{
    const config *config = ls_config(lp);
    uint32_t routers = config->side * config->side;
    ls_lp_id to = (ls_self(lp) + 1 + ls_random_below(lp, routers - 1)) % routers;
    forward(lp, router, (packet){ls_now(lp), to, 0, TERMINAL});
    await_packet(lp);
}

static void arrive(ls_lp *lp, router *router, const packet *packet)
{
    if (packet->to != ls_self(lp)) {
        forward(lp, router, *packet);
        return;
    }
    ls_observe(lp, LATENCY, ls_now(lp) - packet->born);
    ls_observe(lp, HOPS, packet->hops);
    return_credit(lp, packet, 0);
    const config *config = ls_config(lp);
    if (config->limit > 0 && ls_now(lp) - packet->born > config->limit)
        ls_stop(lp);
}

static void take_credit(ls_lp *lp, router *router, uint32_t port)
{
    router->ports[port].credits++;
    transmit(lp, router, port);
}

static void free_port(ls_lp *lp, router *router, uint32_t port)
{
    router->ports[port].is_busy = false;
    transmit(lp, router, port);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    if (event->type == GENERATE)
        generate(lp, state);
    else if (event->type == ARRIVE)
        arrive(lp, state, event->payload);
    else if (event->type == CREDIT)
        take_credit(lp, state, *(const uint32_t *)event->payload);
    else
        free_port(lp, state, *(const uint32_t *)event->payload);
}

static void start(ls_lp *lp, void *state)
{
    const config *config = ls_config(lp);
    router *router = state;
    for (uint32_t port = 0; port < PORTS; port++)
        router->ports[port].credits = config->buffers;
    await_packet(lp);
}

static const ls_metric metrics[] = {[LATENCY] = {"latency", LS_TALLY},
                                    [HOPS] = {"hops", LS_TALLY},
                                    [REFUSED] = {"refused", LS_TALLY},
                                    {0}};

static const ls_lp_type router_type = {.name = "router",
                                       .state_size = sizeof(router),
                                       .init = start,
                                       .event = handle,
                                       .metrics = metrics};

static void build(ls_builder *builder)
{
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->side = (uint32_t)ls_parameter_value(builder, "side");
    config->buffers = (uint32_t)ls_parameter_value(builder, "buffers");
    config->load = ls_parameter_value(builder, "load");
    config->wire = ls_parameter_value(builder, "wire");
    config->limit = ls_parameter_value(builder, "limit");
    if (config->limit > 0)
        ls_allow_stop(builder, config->wire); /* as long as the lookahead, so it costs nothing */
    ls_name_event(builder, &router_type, GENERATE, "generate");
    ls_name_event(builder, &router_type, ARRIVE, "arrive");
    ls_name_event(builder, &router_type, CREDIT, "credit");
    ls_name_event(builder, &router_type, PORT_FREE, "port_free");
    ls_add_lps(builder, &router_type, config, "router", config->side * config->side);
    for (ls_lp_id id = 0; id < config->side * config->side; id++) {
        for (uint32_t port = 0; port < PORTS; port++)
            ls_link(builder, id, neighbour(config, id, port), config->wire);
    }
}

static const ls_model model = {"torus", "packets on a 2-D torus with credit flow control",
                               parameters, 2000, build};
LS_PLUGIN(model);
