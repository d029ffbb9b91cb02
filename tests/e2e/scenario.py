"""The scenario of scenario.c, in SimPy. The argument is the variant."""
import sys

import simpy

env = simpy.Environment()
clerks = simpy.PriorityResource(env, 3)
machines = simpy.PreemptiveResource(env, 3)
shelf = simpy.Store(env, 2)
tank = simpy.Container(env, 6)
seed = int(sys.argv[1])
done = 0
one_is_done = env.event()


def draw(count):
    global seed
    seed = (seed * 1664525 + 1013904223) % 2**32
    return (seed >> 8) % count


def draw_time(most):
    return most * (1 + draw(2**24)) / 2**24


def log(text):
    print(f"{env.now!r}\tworks\t{text}")


def queue_for_clerk(number, priority, length, patience):
    with clerks.request(priority) as request:
        if request not in (yield request | env.timeout(patience)):
            log(f"{number} reneges")
            return
        log(f"{number} has a clerk")
        yield env.timeout(length)


def use_machine(number, priority, left):
    while True:
        with machines.request(priority) as request:
            yield request
            log(f"{number} has a machine")
            began = env.now
            try:
                yield env.timeout(left)
                return
            except simpy.Interrupt:
                left -= env.now - began
                log(f"{number} is preempted")


def use_shelf(number, request, patience):
    with request:
        result = yield request | env.timeout(patience)
        item = -1 if request not in result else number if request.value is None else request.value
        log(f"{number} moves {item}")


def sleep_a_while(number, length):
    """An interrupt may come in either of its two holds."""
    for hold in (length, length / 4):
        cause = 0
        try:
            yield env.timeout(hold)
        except simpy.Interrupt as interrupt:
            cause = interrupt.cause
        if hold == length:
            log(f"{number}-child wakes for {cause}")


def mind_child(number, priority, length, patience):
    child = env.process(sleep_a_while(number, length))
    if child not in (yield child | env.timeout(patience)):
        child.interrupt(1 + priority)
    yield child
    log(f"{number} has joined")


def do_job(number, kind, priority, length, patience):
    global done, one_is_done
    enough = done + 3 * priority
    if kind == 0:
        yield from queue_for_clerk(number, priority, length, patience)
    elif kind == 1:
        yield from use_machine(number, priority, length / 2)
    elif kind < 4:
        yield from use_shelf(number, shelf.put(number) if kind == 2 else shelf.get(), patience)
    elif kind < 6:
        yield (tank.put if kind == 4 else tank.get)(1 + priority)
        log(f"{number} moves {number}")
    elif kind == 6:
        yield from mind_child(number, priority, length, patience)
    while kind == 7 and done < enough:
        yield one_is_done
    yield env.timeout(length / 8)
    done += 1
    log(f"{number} is done as number {done}")
    one_is_done.succeed()
    one_is_done = env.event()


def start_jobs():
    for number in range(1500):
        env.process(do_job(number, draw(8), draw(3), draw_time(32), draw_time(16)))
        yield env.timeout(draw_time(1))


env.process(start_jobs())
env.run()
