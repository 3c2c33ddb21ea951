"""Serves faults.py as a stream."""
import json
import os
import sys
import traceback

from faults import simulate

requests, sys.stdin = sys.stdin, open(os.devnull)
for line in requests:
    try:
        reply = {"y": simulate(**json.loads(line))}
    except RuntimeError as error:
        traceback.print_exc()
        reply = {"error": str(error)}
    print(json.dumps(reply), flush=True)
