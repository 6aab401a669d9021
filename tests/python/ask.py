"""Puts a request in JSON to the package, as keywords of the same names, and prints the reply.

`tests/cli/one_door.rs` compares that with the replies of the other front ends.
"""

import dataclasses
import json
import sys
import warnings

import melon

warnings.simplefilter("ignore")
request = json.loads(sys.argv[1])
files = [text["name"] for text in (request.pop("model"), *request.pop("evidence", []))]
reading = {name: request.pop(name) for name in ("query", "dialect", "database") if name in request}
for name in {"world", "truth"} & set(request):
    request[name] = request[name]["text"]
try:
    model = melon.Model.from_files(*files, **reading)
    if "weights" in request:
        model = model.with_weights({int(index): w for index, w in request.pop("weights").items()})
    task = getattr(model, request.pop("task").replace("-", "_"))
    print(json.dumps(task(**request.pop("options", {}), **request).to_dict()))
except melon.Error as error:
    diagnostics = [dataclasses.asdict(diagnostic) for diagnostic in error.diagnostics]
    print(json.dumps({"status": "error", "diagnostics": diagnostics}))
