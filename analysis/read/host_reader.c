#include "analysis/read/host_reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "analysis/read/guard.h"
#include "core/base/memory.h"

enum {
    SOURCE_BYTES = 2 << 20 /* Babeltrace does not check all its allocations for one */
};

static const bt_plugin *find_plugin(const char *name)
{
    const bt_plugin *plugin = NULL;
    if (bt_plugin_find(name, BT_TRUE, BT_FALSE, BT_TRUE, BT_TRUE, BT_FALSE, &plugin) == 0)
        return plugin;
    bt_current_thread_clear_error();
    return NULL;
}

status plugins_find(plugins *plugins, failure *failure)
{
    *plugins = (struct plugins){find_plugin("ctf"), find_plugin("utils")};
    return plugins->ctf != NULL && plugins->utils != NULL
               ? STATUS_OK
               : give_up(failure, "Babeltrace 2 lacks its ctf and utils plugins");
}

void plugins_free(plugins *plugins)
{
    bt_plugin_put_ref(plugins->ctf);
    bt_plugin_put_ref(plugins->utils);
}

/* The first cause in Babeltrace's chain is the most specific. */
static status babeltrace_failed(failure *failure)
{
    const bt_error *error = bt_current_thread_take_error();
    const char *cause = "no reason given";
    if (error != NULL && bt_error_get_cause_count(error) > 0)
        cause = bt_error_cause_get_message(bt_error_borrow_cause_by_index(error, 0));
    if (strstr(cause, strerror(EMFILE)) != NULL || strstr(cause, strerror(ENOMEM)) != NULL)
        failure_set(failure, STATUS_FAILED,
                    "Babeltrace cannot read it within this process's limits (%s)", cause);
    else
        failure_set(failure, STATUS_BAD_INPUT,
                    "Babeltrace cannot read it; it may be cut short or damaged (%s)", cause);
    if (error != NULL)
        bt_error_release(error);
    return failure->status == STATUS_FAILED ? STATUS_FAILED : STATUS_BAD_INPUT;
}

static void put_messages(host_reader *reader)
{
    while (reader->count > 0)
        bt_message_put_ref(reader->messages[--reader->count]);
    reader->taken = 0;
}

static bt_graph_simple_sink_component_consume_func_status consume(bt_message_iterator *iterator,
                                                                  void *data)
{
    host_reader *reader = data;
    bt_message_array_const messages = NULL;
    uint64_t count = 0;
    bt_message_iterator_next_status next = bt_message_iterator_next(iterator, &messages, &count);
    if (next == BT_MESSAGE_ITERATOR_NEXT_STATUS_END)
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END;
    if (next != BT_MESSAGE_ITERATOR_NEXT_STATUS_OK)
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_ERROR;
    bool has_room = ARRAY_RESERVE(reader->messages, reader->capacity, count);
    for (uint64_t i = 0; i < count; i++) {
        if (has_room)
            reader->messages[reader->count++] = messages[i];
        else
            bt_message_put_ref(messages[i]);
    }
    return has_room ? BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_OK
                    : BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_MEMORY_ERROR;
}

static bool add_source(host_reader *reader, const bt_plugin *ctf, const char *folder, size_t number)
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

status host_reader_open(host_reader *reader, const plugins *plugins, const trace_folder *folders,
                        size_t count, failure *failure)
{
    const bt_component_sink *sink = NULL;
    reader->graph = bt_graph_create(0);
    bool built = reader->graph != NULL &&
                 bt_graph_add_filter_component(
                     reader->graph,
                     bt_plugin_borrow_filter_component_class_by_name_const(plugins->utils, "muxer"),
                     "muxer", NULL, BT_LOGGING_LEVEL_NONE, &reader->muxer) == 0;
    for (size_t i = 0; built && i < count; i++) {
        if (!memory_claim(SOURCE_BYTES))
            return out_of_memory(failure);
        guard_enter((size_t)sysconf(_SC_NPROCESSORS_CONF));
        built = add_source(reader, plugins->ctf, folders[i].path, i);
        guard_leave();
    }
    reader->streams = built ? bt_component_filter_get_input_port_count(reader->muxer) : 0;
    built =
        built &&
        bt_graph_add_simple_sink_component(reader->graph, "sink", NULL, consume, NULL, reader,
                                           &sink) == 0 &&
        bt_graph_connect_ports(
            reader->graph, bt_component_filter_borrow_output_port_by_index_const(reader->muxer, 0),
            bt_component_sink_borrow_input_port_by_index_const(sink, 0), NULL) == 0;
    return built ? STATUS_OK : babeltrace_failed(failure);
}

void host_reader_close(host_reader *reader)
{
    put_messages(reader);
    free(reader->messages);
    decoder_free(&reader->decoder);
    bt_graph_put_ref(reader->graph);
    *reader = (host_reader){0};
}

static status take_event(host_reader *reader, const bt_message *message, failure *failure)
{
    TRY(decoder_decode(&reader->decoder, bt_message_event_borrow_event_const(message),
                       &reader->event, &reader->has_event, failure));
    if (reader->has_event &&
        (bt_message_event_borrow_stream_class_default_clock_class_const(message) == NULL ||
         bt_clock_snapshot_get_ns_from_origin(
             bt_message_event_borrow_default_clock_snapshot_const(message),
             &reader->event.timestamp_ns) != 0 ||
         reader->event.timestamp_ns <= 0 || reader->event.timestamp_ns > INT64_MAX / 2))
        return reject(failure, "an event has no valid timestamp");
    return STATUS_OK;
}

static status take_message(host_reader *reader, const bt_message *message, trace_notes *notes,
                           failure *failure)
{
    bt_message_type type = bt_message_get_type(message);
    uint64_t count = 1; /* stands if the tracer does not say how many */
    if (type == BT_MESSAGE_TYPE_EVENT)
        return take_event(reader, message, failure);
    if (type == BT_MESSAGE_TYPE_DISCARDED_EVENTS)
        notes->lost_events += bt_message_discarded_events_get_count(message, &count) ? count : 1;
    if (type == BT_MESSAGE_TYPE_DISCARDED_PACKETS)
        notes->lost_packets += bt_message_discarded_packets_get_count(message, &count) ? count : 1;
    return STATUS_OK;
}

status host_reader_advance(host_reader *reader, trace_notes *notes, failure *failure)
{
    for (reader->has_event = false; !reader->has_event;) {
        if (reader->taken < reader->count) {
            TRY(take_message(reader, reader->messages[reader->taken++], notes, failure));
            continue;
        }
        put_messages(reader);
        guard_enter(reader->streams);
        bt_graph_run_once_status result = bt_graph_run_once(reader->graph);
        guard_leave();
        if (result == BT_GRAPH_RUN_ONCE_STATUS_END)
            break;
        if (result == BT_GRAPH_RUN_ONCE_STATUS_MEMORY_ERROR) {
            bt_current_thread_clear_error();
            return out_of_memory(failure);
        }
        if (result != BT_GRAPH_RUN_ONCE_STATUS_OK)
            return babeltrace_failed(failure);
    }
    return STATUS_OK;
}
