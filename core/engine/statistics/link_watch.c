#include "core/engine/statistics/link_watch.h"

link_watch *link_watches_make(const network *network, uint32_t clusters)
{
    link_watch *watches = allocate_lines(link_watch_count(network, clusters), sizeof(link_watch));
    for (uint32_t link = 0; watches != NULL && link < network->link_count; link++)
        watches[link].to = network->links[link].to;
    return watches;
}

link_finding link_finding_of(const network *network, uint32_t link, link_watch watch)
{
    link_finding finding = {
        link, link != NO_LINK ? network->links[link].lookahead : network->any_lookahead, NAN,
        watch.held_back};
    if (watch.least_delay != 0)
        finding.least_delay = link_watch_least_delay(&watch);
    return finding;
}

link_findings link_watches_summarise(const network *network, const link_watch *watches,
                                     size_t count)
{
    link_watch between_all = {0};
    for (size_t i = network->link_count; i < count; i++) {
        if (watches[i].least_delay > between_all.least_delay)
            between_all.least_delay = watches[i].least_delay;
        if (watches[i].held_back > between_all.held_back)
            between_all.held_back = watches[i].held_back;
    }
    link_finding first = link_finding_of(network, NO_LINK, between_all);
    link_findings findings = {first, first, first};
    for (uint32_t link = 0; link < network->link_count; link++) {
        link_finding finding = link_finding_of(network, link, watches[link]);
        if (finding.least_delay < findings.quickest.least_delay ||
            isnan(findings.quickest.least_delay))
            findings.quickest = finding;
        if (finding.held_back > findings.limiting.held_back)
            findings.limiting = finding;
    }
    return findings;
}
