/* The Babeltrace graph: one ctf.fs source for each trace, a muxer, and a sink of ours. */
#include "analysis/read/trace_reader.h"

#include <stdio.h>

#include "analysis/read/decoder.h"
#include "analysis/read/trace_files.h"

typedef struct reader {
    trace_visitor *visit; /* NULL to stop at the first event */
    void *subject;
    const uint32_t *only_run;
    const bool *enough;
    bool found;
    trace_losses losses;
    decoder decoder;
    failure *failure;
    status status;
    bt_graph *graph;
    const bt_component_filter *muxer;
} reader;

/* The first cause in Babeltrace's chain is the most specific. */
static status babeltrace_failed(failure *failure)
{
    const bt_error *error = bt_current_thread_take_error();
    const char *cause = "no reason given";
    if (error != NULL && bt_error_get_cause_count(error) > 0)
        cause = bt_error_cause_get_message(bt_error_borrow_cause_by_index(error, 0));
    failure_set(failure, STATUS_BAD_INPUT,
                "Babeltrace cannot read it; it may be cut short or damaged (%s)", cause);
    if (error != NULL)
        bt_error_release(error);
    return STATUS_BAD_INPUT;
}

static status take_event(reader *reader, const bt_message *message)
{
    trace_event event;
    bool ours = false;
    TRY(decoder_decode(&reader->decoder, bt_message_event_borrow_event_const(message), &event,
                       &ours, reader->failure));
    reader->found |= ours;
    if (!ours || reader->visit == NULL ||
        (reader->only_run != NULL && event.run != *reader->only_run))
        return STATUS_OK;
    if (bt_message_event_borrow_stream_class_default_clock_class_const(message) == NULL ||
        bt_clock_snapshot_get_ns_from_origin(
            bt_message_event_borrow_default_clock_snapshot_const(message), &event.timestamp_ns) !=
            0)
        return reject(reader->failure, "an event has no valid timestamp");
    return reader->visit(reader->subject, &event, reader->failure);
}

static status take_message(reader *reader, const bt_message *message)
{
    bt_message_type type = bt_message_get_type(message);
    uint64_t count = 1; /* stands if the tracer does not say how many */
    if (type == BT_MESSAGE_TYPE_EVENT)
        return take_event(reader, message);
    if (type == BT_MESSAGE_TYPE_DISCARDED_EVENTS)
        reader->losses.events += bt_message_discarded_events_get_count(message, &count) ? count : 1;
    if (type == BT_MESSAGE_TYPE_DISCARDED_PACKETS)
        reader->losses.packets +=
            bt_message_discarded_packets_get_count(message, &count) ? count : 1;
    return STATUS_OK;
}

static bool is_over(const reader *reader)
{
    return reader->status != STATUS_OK || (reader->enough != NULL && *reader->enough);
}

static bt_graph_simple_sink_component_consume_func_status consume(bt_message_iterator *iterator,
                                                                  void *data)
{
    reader *reader = data;
    bt_message_array_const messages = NULL;
    uint64_t count = 0;
    bt_message_iterator_next_status next = bt_message_iterator_next(iterator, &messages, &count);
    if (next == BT_MESSAGE_ITERATOR_NEXT_STATUS_END)
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END;
    if (next != BT_MESSAGE_ITERATOR_NEXT_STATUS_OK)
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_ERROR;
    for (uint64_t i = 0; i < count; i++) {
        if (!is_over(reader))
            reader->status = take_message(reader, messages[i]);
        bt_message_put_ref(messages[i]);
    }
    if (is_over(reader))
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END;
    return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_OK;
}

static bool add_source(reader *reader, const bt_plugin *ctf, const char *folder, size_t number)
{
    char name[32];
    snprintf(name, sizeof name, "source-%zu", number);
    const bt_component_source *source = NULL;
    bt_value *inputs = NULL;
    bt_value *parameters = bt_value_map_create();
    bool added =
        parameters != NULL &&
        bt_value_map_insert_empty_array_entry(parameters, "inputs", &inputs) == 0 &&
        bt_value_array_append_string_element(inputs, folder) == 0 &&
        bt_graph_add_source_component(
            reader->graph, bt_plugin_borrow_source_component_class_by_name_const(ctf, "fs"), name,
            parameters, BT_LOGGING_LEVEL_NONE, &source) == 0;
    bt_value_put_ref(parameters);
    for (uint64_t i = 0; added && i < bt_component_source_get_output_port_count(source); i++) {
        /* The muxer grows a new last port whenever one is connected. */
        uint64_t last = bt_component_filter_get_input_port_count(reader->muxer) - 1;
        added = bt_graph_connect_ports(
                    reader->graph, bt_component_source_borrow_output_port_by_index_const(source, i),
                    bt_component_filter_borrow_input_port_by_index_const(reader->muxer, last),
                    NULL) == 0;
    }
    return added;
}

static bool run_graph(reader *reader, const bt_plugin *ctf, const bt_plugin *utils,
                      const trace_folders *folders)
{
    const bt_component_sink *sink = NULL;
    reader->graph = bt_graph_create(0);
    bool built =
        reader->graph != NULL &&
        bt_graph_add_filter_component(
            reader->graph, bt_plugin_borrow_filter_component_class_by_name_const(utils, "muxer"),
            "muxer", NULL, BT_LOGGING_LEVEL_NONE, &reader->muxer) == 0;
    for (size_t i = 0; built && i < folders->count; i++)
        built = add_source(reader, ctf, folders->paths[i], i);
    return built &&
           bt_graph_add_simple_sink_component(reader->graph, "sink", NULL, consume, NULL, reader,
                                              &sink) == 0 &&
           bt_graph_connect_ports(
               reader->graph,
               bt_component_filter_borrow_output_port_by_index_const(reader->muxer, 0),
               bt_component_sink_borrow_input_port_by_index_const(sink, 0), NULL) == 0 &&
           bt_graph_run(reader->graph) == BT_GRAPH_RUN_STATUS_OK;
}

static const bt_plugin *find_plugin(const char *name)
{
    const bt_plugin *plugin = NULL;
    if (bt_plugin_find(name, BT_TRUE, BT_FALSE, BT_TRUE, BT_TRUE, BT_FALSE, &plugin) == 0)
        return plugin;
    bt_current_thread_clear_error();
    return NULL;
}

static status read_folders(reader *reader, const trace_folders *folders)
{
    for (size_t i = 0; i < folders->count; i++)
        TRY(trace_check_metadata(folders->paths[i], reader->failure));
    const bt_plugin *ctf = find_plugin("ctf");
    const bt_plugin *utils = find_plugin("utils");
    if (ctf == NULL || utils == NULL)
        reader->status = give_up(reader->failure, "Babeltrace 2 lacks its ctf and utils plugins");
    else if (!run_graph(reader, ctf, utils, folders))
        reader->status = babeltrace_failed(reader->failure);
    decoder_free(&reader->decoder);
    bt_graph_put_ref(reader->graph);
    bt_plugin_put_ref(ctf);
    bt_plugin_put_ref(utils);
    return reader->status;
}

static status read_path(reader *reader, const char *path)
{
    trace_folders folders = {0};
    status status = trace_folders_find(path, &folders, reader->failure);
    if (status == STATUS_OK && folders.count > 0)
        status = read_folders(reader, &folders);
    else if (status == STATUS_OK && reader->visit != NULL)
        status = reject(reader->failure, "it holds no trace; make one with `lockstep record`");
    trace_folders_free(&folders);
    return status;
}

status trace_read(const char *path, trace_visitor *visit, void *subject, trace_losses *losses,
                  failure *failure)
{
    reader reader = {.visit = visit, .subject = subject, .failure = failure};
    status status = read_path(&reader, path);
    *losses = reader.losses;
    return status;
}

status trace_read_run(const char *path, uint32_t run, trace_visitor *visit, void *subject,
                      const bool *enough, failure *failure)
{
    reader reader = {
        .visit = visit, .subject = subject, .only_run = &run, .enough = enough, .failure = failure};
    status status = read_path(&reader, path);
    if (status != STATUS_OK)
        failure_prefix(failure, "trace '%s'", path);
    return status;
}

status trace_has_events(const char *path, bool *found, failure *failure)
{
    reader reader = {.failure = failure};
    reader.enough = &reader.found;
    status status = read_path(&reader, path);
    *found = reader.found;
    return status;
}
