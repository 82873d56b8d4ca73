"""Submits a range of sizes, follows the run, and prints its results.

Usage: client.py FIRST LAST. It reads NTOWN_COORDINATOR and NTOWN_TOKEN.
docs/api.md shows how to generate the two ntown modules.
"""

import os
import sys
import time
import uuid
from fractions import Fraction

import grpc
from ntown.v1 import coordinator_pb2 as pb
from ntown.v1.coordinator_pb2_grpc import CoordinatorStub

TOKEN = os.environ.get("NTOWN_TOKEN")
METADATA = (("authorization", f"Bearer {TOKEN}"),) if TOKEN else ()


def follow(stub: CoordinatorStub, run: pb.Run) -> pb.Run:
    """Returns the run once it has ended. It outlasts a restart of the coordinator."""
    request = pb.RunRequest(run=run.id)
    while run.state in (pb.RUN_STATE_RUNNING, pb.RUN_STATE_PAUSED):
        try:
            for update in stub.Watch(request, metadata=METADATA):
                if (update.store, update.spec) != (run.store, run.spec):
                    sys.exit("the coordinator came back with another data folder")
                run = update
                print(f"{run.settled} of {run.sizes} {run.detail}", file=sys.stderr)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE:
                raise
            time.sleep(1)
    return run


def main(first: int, last: int) -> None:
    address = os.environ.get("NTOWN_COORDINATOR", "127.0.0.1:7171")
    # Like ntown itself, ignore http_proxy: a proxy cannot reach our loopback.
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        stub = CoordinatorStub(channel)
        spec = pb.RunSpec(
            sizes=[pb.SizeRange(first=first, last=last)],
            objectives=[pb.OBJECTIVE_TOWN, pb.OBJECTIVE_CITY],
        )
        request = pb.SubmitRequest(spec=spec, request_id=str(uuid.uuid4()))
        run = follow(stub, stub.Submit(request, metadata=METADATA))
        if run.state != pb.RUN_STATE_FINISHED:
            sys.exit(f"run {run.id} did not finish: {run.detail}")
        for optimum in stub.Results(pb.ResultsRequest(run=run.id), metadata=METADATA):
            name = "town" if optimum.objective == pb.OBJECTIVE_TOWN else "city"
            cost = Fraction(int(optimum.cost_x3), 3)
            print(optimum.n, name, cost, optimum.shape_count)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), int(sys.argv[2]))
