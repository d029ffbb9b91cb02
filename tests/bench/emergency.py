"""docs/examples/emergency.c with one hospital, in SimPy. The argument is the end time.

It keeps only the total of the stays, whereas the C model also has eight statistics of the staff.
"""
import math
import random
import sys

import simpy

SPREAD = math.sqrt(math.log(1.25))  # of the logarithm, for a deviation of half the mean
env = simpy.Environment()
nurses = simpy.PriorityResource(env, 2)
doctors = simpy.PriorityResource(env, 6)
stays = {"count": 0, "sum": 0.0}


def see(staff, urgency, mean):
    with staff.request(priority=urgency) as request:
        yield request
        yield env.timeout(random.lognormvariate(math.log(mean) - SPREAD**2 / 2, SPREAD))


def visit():
    arrived = env.now
    yield from see(nurses, 0, 8)
    yield from see(doctors, random.randrange(3), 28)
    stays["count"] += 1
    stays["sum"] += env.now - arrived


def admit():
    while True:
        yield env.timeout(random.expovariate(1 / 6))
        env.process(visit())


random.seed(1)
env.process(admit())
env.run(until=float(sys.argv[1]))
print(stays["sum"] / stays["count"])
