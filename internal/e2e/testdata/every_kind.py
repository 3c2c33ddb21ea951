"""One model, reachable as each kind of simulator."""

import json
import random
import sys


def model(rate, seed):
    return rate**2 + random.Random(seed).gauss(0, 1)


def simulate(x, seed):
    return model(x["rate"], seed)


if __name__ == "__main__":
    kind = sys.argv[1]
    if kind == "command":
        print(model(float(sys.argv[2]), int(sys.argv[3])))
    elif kind == "stream":
        for line in sys.stdin:
            request = json.loads(line)
            print(json.dumps({"y": model(request["x"]["rate"], request["seed"])}), flush=True)
    else:
        with open(sys.argv[2]) as parameters:
            values = dict(reversed(line.split()) for line in parameters)
        with open(sys.argv[3], "w") as results:
            print(model(float(values["rate"]), int(values["seed"])), "y", file=results)
